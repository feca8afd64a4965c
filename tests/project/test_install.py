"""make install and make dist, as a user meets them."""

import platform
import re
import shutil
import sys
import tarfile

import pytest
from numpy.testing import assert_allclose

import aflux
from problems import available_widths
from support import BUILD, ROOT

HALF_AN_HOUR = 1800
# Nothing of the checkout may help the installed copy.
UNAIDED = {"AFLUX": "", "PYTHONPATH": "", "LD_LIBRARY_PATH": ""}


def shell(run, script, *arguments, **options):
    return run.command("-ec", script, "sh", *arguments, program="sh", **options)


USE = """
    PATH=$1/bin:$PATH
    share=$1/share/aflux
    aflux run "$share/configs/sod.ini" output.interval=0.05
    aflux-grid naca0012 --cells 32 16 --overwrite
    aflux-plot cut output/sod -o sod.png
    aflux-study scale strong "$share/configs/sod.ini" --check
    PYTHONPATH=$(echo "$1"/lib/python3*/site-packages) "$2" -c \
      'import aflux; print("cells", aflux.read_frame("output/sod").average["density"].shape)'

    export PKG_CONFIG_PATH=$1/lib/pkgconfig
    cp "$share/docs/examples/subcommunicator.c" example.c
    eval "mpicc example.c -o example $(pkg-config --cflags --libs aflux)"
    eval "mpicc example.c -o static $(pkg-config --static --cflags --libs aflux |
      sed s/-laflux/-l:libaflux.a/)"
    mpirun -n 3 ./example "$share/configs/sod.ini"
"""


def use_installed(run, prefix):
    """Runs, plots and reads a case, then solves it through the library on two ranks of three."""
    printed = shell(run, USE, prefix, sys.executable, env=UNAIDED).stdout
    assert "cells (2, 100)" in printed
    assert (run.folder / "sod.png").stat().st_size > 10_000
    ours, theirs = (aflux.read_frame(run.folder / name) for name in ("output/sod", "last.h5"))
    assert theirs.time == ours.time
    # Both stop at the same times on the way, so they take the same steps.
    assert_allclose(theirs.average["density"], ours.average["density"], atol=1e-9)


@pytest.mark.long
def test_a_staged_install_holds_no_trace_of_the_stage_and_can_be_removed(run):
    stage, prefix = run.folder / "the stage", run.folder / "my prefix"
    make = ["-C", ROOT, "-o", "all", f"BUILD={BUILD}", f"PREFIX={prefix}"]
    run.command(*make, f"DESTDIR={stage}", "install", program="make")
    assert not prefix.exists()
    shutil.move(stage / prefix.relative_to("/"), prefix)
    shutil.rmtree(stage)
    use_installed(run, prefix)

    site = prefix / "share/aflux/jobs/site.sh"
    site.write_text("margin=600\n")
    run.command(*make, "install", program="make")
    assert site.read_text() == "margin=600\n"

    run.command(*make, "uninstall", program="make")
    assert [path for path in prefix.rglob("*") if path.is_symlink() or path.is_file()] == []


def test_an_install_leaves_a_package_from_pip_alone(run):
    package = run.folder / "site/aflux/__init__.py"
    package.parent.mkdir(parents=True)
    package.touch()
    make = ["-C", ROOT, "-o", "all", f"BUILD={BUILD}", f"PREFIX={run.folder}/prefix"]
    for target in ("install", "uninstall"):
        run.command(*make, f"PYTHONDIR={run.folder}/site", target, program="make")
        assert list(package.parent.iterdir()) == [package]


def test_the_package_has_the_version_of_the_solver():
    header = (ROOT / "include/aflux.h").read_text()
    assert re.findall(r'define AF_VERSION "(.*)"', header) == [aflux.__version__]


def unpack_tarball(run, source):
    """Returns the names of its files."""
    run.command("-C", ROOT, "dist", f"DIST={run.folder}", program="make")
    (tarball,) = run.folder.glob("aflux-*.tar.gz")
    shell(run, 'mkdir "$2" && tar -xf "$1" -C "$2" --strip-components=1', tarball, source)
    with tarfile.open(tarball) as archive:
        return {item.name.split("/", 1)[1] for item in archive if not item.isdir()}


@pytest.mark.scratch
def test_a_clone_has_what_the_tarball_has(run):
    if not (ROOT / ".git").exists():
        pytest.skip("these sources are not a git repository")
    tracked = run.command("-C", ROOT, "ls-files", program="git").stdout.splitlines()
    assert unpack_tarball(run, run.folder / "source") <= set(tracked)


@pytest.mark.scratch
def test_an_install_works_after_its_source_is_deleted(run):
    """It builds one vector width, since make test has compiled the others."""
    source, prefix = run.folder / "the source", run.folder / "prefix"
    assert not [name for name in unpack_tarball(run, source) if name.endswith((".o", ".pyc"))]
    script = 'make -C "$1" -j"$(nproc)" install PREFIX="$2" WIDTHS=generic'
    shell(
        run, script, source, prefix, env={"MAKEFLAGS": "", "BUILD": "build"}, timeout=HALF_AN_HOUR
    )
    shutil.rmtree(source)
    use_installed(run, prefix)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="other processors have one width")
def test_a_plain_make_serves_other_processors_and_make_run_only_this_one(run):
    def widths(*words):
        words = ["-C", ROOT, "-n", f"BUILD={run.folder}/build", *words]
        printed = run.command(*words, program="make", env={"MAKEFLAGS": ""}).stdout
        return set(re.findall(r"-DAF_WIDTH=(\w+)", printed))

    assert widths() == {"generic", "avx2", "avx512"}
    assert widths("run") == {available_widths()[-1]}
