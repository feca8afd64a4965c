"""The package as pip installs it, in a new virtual environment outside the checkout."""

import os
import re
import shutil
import sys
import zipfile

import pytest

import aflux
from grids import KINDS
from support import AFLUX, BUILD, CONFIGS, ROOT

pytestmark = pytest.mark.scratch

HALF_AN_HOUR = 1800
STUDY = ["converge", CONFIGS / "vortex.ini", "time.end=0.1", "--cells", "10,20"]


class Environment:
    def __init__(self, run):
        self.run, self.folder = run, run.folder / "the environment"
        run.command("-m", "venv", self.folder, program=sys.executable, env={"PYTHONPATH": ""})

    def call(self, program, *arguments, env=None, **options):
        """Nothing of the checkout may help."""
        env = {"AFLUX": "", "PYTHONPATH": ""} | (env or {})
        program = self.folder / "bin" / program
        return self.run.command(*arguments, program=program, env=env, timeout=600, **options)

    def pip(self, *arguments):
        return self.call("python", "-m", "pip", *arguments)

    def install(self, *requirements):
        self.pip("uninstall", "--yes", "aflux")
        self.pip("install", "--no-compile", *requirements)

    def check(self, *files):
        """Runs tests on the installed package."""
        words = ["-o", "pythonpath=.", f"--basetemp={self.run.folder / 'checks'}"]
        paths = [ROOT / "tests" / file for file in files]
        self.call("python", "-m", "pytest", *words, *paths, env={"AFLUX": str(AFLUX)})

    def plots(self, folder):
        picture = folder / "picture.png"
        picture.unlink(missing_ok=True)
        self.call("aflux-plot", folder, "-o", picture, env={"PATH": ""})
        return picture.stat().st_size > 10_000


@pytest.fixture(scope="module")
def prefix(module_run):
    """Of the solver, which is built if need be."""
    prefix = module_run.folder / "the prefix"
    words = ["-C", ROOT, f"-j{os.cpu_count()}", f"BUILD={os.path.relpath(BUILD, ROOT)}"]
    module_run.command(*words, f"PREFIX={prefix}", "install", program="make", timeout=HALF_AN_HOUR)
    return prefix


@pytest.fixture(scope="module")
def result(module_run, prefix):
    return module_run(*KINDS["round_stretched"])


@pytest.fixture(scope="module")
def environment(module_run):
    return Environment(module_run)


@pytest.fixture(scope="module")
def wheel(environment):
    before = set((ROOT / "tools").iterdir())
    environment.pip("wheel", "--no-deps", "--wheel-dir", "wheels", ROOT / "tools")
    assert set((ROOT / "tools").iterdir()) == before
    return environment.run.folder / f"wheels/aflux-{aflux.__version__}-py3-none-any.whl"


def test_the_wheel_has_all_but_what_needs_a_checkout(wheel):
    sources = {str(path.relative_to(ROOT / "tools")) for path in ROOT.glob("tools/aflux/**/*.py")}
    of_checkout = {
        name for name in sources if re.search("benchmark|gallery|validation|first", name)
    }
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if name.startswith("aflux/")}
    assert shipped == sources - of_checkout | {"aflux/py.typed"}


def test_the_wheel_alone_plots_and_names_the_extras(environment, wheel, result):
    environment.pip("uninstall", "--yes", "xarray", "yt")
    environment.install(wheel)
    assert environment.plots(result.directory)
    environment.call("aflux-plot", result.directory, "--animate", env={"PATH": ""})
    assert list(result.directory.glob("*.gif"))
    assert "nothing.h5" in environment.call("aflux-plot", "nothing.h5", status=2).stderr
    assert "Wrote" in environment.call("aflux-grid", "naca0012", "--overwrite").stdout
    for extra, use in {"xarray": "open_run(folder)", "yt": "read_frame(folder).to_yt()"}.items():
        script = f"import sys, aflux; folder = sys.argv[1]; aflux.{use}"
        printed = environment.call("python", "-c", script, result.directory, status=1).stderr
        assert printed.endswith(f"pip install {extra}\n")
        assert "aflux[" not in printed


def test_a_study_finds_the_solver_and_its_job_scripts(environment, wheel, prefix, tmp_path):
    def study(*words, folder, status=0, **env):
        words = [*STUDY, "--directory", tmp_path / folder, *words]
        return environment.call("aflux-study", *words, env=env, status=status)

    environment.install(wheel)
    assert "put it on PATH" in study(folder="none", PATH="", status=2).stderr
    path = f"{prefix}/bin:{tmp_path}:{os.environ['PATH']}"
    study(folder="local", PATH=path)
    assert (tmp_path / "local/study.png").stat().st_size > 10_000

    sbatch = tmp_path / "sbatch"
    sbatch.write_text('#!/bin/sh\necho "$@" >>"$0.log"\necho 7\n')
    sbatch.chmod(0o755)
    study("--submit", folder="queued", PATH=path)
    assert sbatch.with_suffix(".log").read_text().count(f"{prefix}/share/aflux/jobs/") == 3
    # The report, as SLURM would run it: where no other Python has what it needs.
    python = f"--python={environment.folder}/bin/python"
    (option,) = re.findall(rf"{re.escape(python)}[\d.]*", sbatch.with_suffix(".log").read_text())
    (tmp_path / "local/study.png").unlink()
    jobs = prefix / "share/aflux/jobs"
    env = {"AFLUX_JOBS": str(jobs), "PYTHON": "false", "PYTHONPATH": ""}
    environment.run.command(
        jobs / "report.sbatch", option, tmp_path / "local", program="bash", env=env
    )
    assert (tmp_path / "local/study.png").exists()
    alone = str(shutil.copy(AFLUX, tmp_path))
    refused = study("--submit", folder="refused", PATH=path, AFLUX=alone, status=2)
    assert f"{alone}: cannot find its job scripts" in refused.stderr


def test_the_extras_of_the_wheel_open_runs_in_xarray_and_yt(environment, wheel, prefix):
    environment.pip("uninstall", "--yes", "dask")
    environment.install(f"{wheel}[xarray,yt]", "netCDF4", "pytest")
    environment.check("python/test_xarray.py", "installed/check_yt.py")
    environment.pip("install", "--no-compile", "dask")
    environment.check("installed/check_newer_xarray.py")


def test_the_package_installs_from_a_git_address(environment, result):
    if not (ROOT / ".git").exists():
        pytest.skip("these sources are not a git repository")
    environment.install(f"aflux[xarray,yt] @ git+file://localhost{ROOT}#subdirectory=tools")
    environment.install(f"git+{ROOT.as_uri()}#subdirectory=tools", "xarray", "h5netcdf", "yt")
    assert environment.plots(result.directory)
    script = """if True:
        import sys, aflux
        data = aflux.open_run(sys.argv[1]).isel(time=-1)
        cells = aflux.read_frame(sys.argv[1]).to_yt().all_data()
        print(float((data.density * data.volume).sum()), float(cells.sum(("gas", "mass"))))
        print(aflux.__file__)"""
    masses, origin = environment.call("python", "-c", script, result.directory).stdout.splitlines()
    assert origin.startswith(str(environment.folder))
    expected = pytest.approx(result.history["mass"][-1], rel=1e-13)
    assert [float(mass) for mass in masses.split()] == [expected, expected]
