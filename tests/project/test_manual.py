"""The README and the tutorial, as they are written."""

import re
import shutil

import numpy as np
import pytest
from PIL import Image

import aflux
from support import BUILD, CONFIGS, ROOT

README = (ROOT / "README.md").read_text()
TUTORIAL = (ROOT / "docs/tutorial.md").read_text()
UNAIDED = {"AFLUX": "", "PYTHONPATH": ""}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def follow(run, script, **env):
    return run.command("-ec", script, program="sh", env=UNAIDED | env, timeout=1800).stdout


def shows_something(path):
    return np.asarray(Image.open(path).convert("L")).std() > 5


@pytest.mark.scratch
def test_every_command_of_the_readme_runs_in_order(run):
    """In a copy of the checkout that is built already. Its `make test` is told to pick one file,
    since the whole suite has a turn of its own."""
    left_out = shutil.ignore_patterns(".git", ".venv", "output", "linters", "arm")
    shutil.copytree(ROOT, run.folder, symlinks=True, ignore=left_out, dirs_exist_ok=True)
    script = "".join(blocks(README, "sh")) + "aflux-plot output/riemann -o from_pip.png"
    printed = follow(run, script, MAKEFLAGS="", PYTEST_ADDOPTS="-k test_layout")
    assert re.search(r"\d+ passed", printed)
    pictures = [*run.folder.glob("output/*/*.png"), run.folder / "from_pip.png"]
    assert len(pictures) == 4
    assert all(map(shows_something, pictures))


@pytest.mark.long
def test_every_command_of_the_tutorial_runs_in_order_and_gives_its_number(run):
    (run.folder / "build").symlink_to(BUILD)
    cases = zip(re.findall(r"Save this as `(.+?)`", TUTORIAL), blocks(TUTORIAL, "ini"), strict=True)
    saving = [f"cat >{name} <<'END'\n{case}END\n" for name, case in cases]
    first, *rest = blocks(TUTORIAL, "sh")
    printed = follow(run, "".join([first, *saving, *rest]))

    folder = run.folder / "output/tutorial"
    pictures = re.findall(r"-o (\S+)", TUTORIAL)
    assert len(pictures) >= 7
    assert all(shows_something(folder / name) for name in pictures)
    assert Image.open(folder / "bubble.gif").n_frames == 5
    assert aflux.read_frame(folder / "output/sphere").time == 1.6
    probes = aflux.read_probes(folder / "output/bubble")
    arrival = probes["time"][np.argmax(probes["downstream_pressure"] > 1.2)]
    assert arrival == pytest.approx(1.2, abs=0.05)
    for measure in ("kinetic", "bottom_momentum_x"):
        assert re.search(rf"^{measure} = .*", TUTORIAL, re.MULTILINE)[0] in printed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_manual_has_no_broken_link_and_the_readme_lists_all_of_it():
    pages = sorted((ROOT / "docs").glob("*.md"))
    for page in [ROOT / "README.md", *pages]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            assert not anchor or anchor in anchors(target), (page, path, anchor)
    assert all(f"](docs/{page.name}) |" in README for page in pages)
    assert f"all {len(list(CONFIGS.glob('*.ini')))} shipped cases" in README
