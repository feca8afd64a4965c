"""The whole program, built for aarch64 and run under qemu, beside this machine's: make test-arm."""

import re
import subprocess

import pytest

from support import BUILD

pytestmark = pytest.mark.arm

ARM = BUILD / "arm"
SMALL = {"grid.nx": 45, "grid.ny": 37, "time.max_steps": 40}


def on_arm(run, *words):
    words = ["-L", ARM / "root", ARM / "aflux", *words, "output.directory=arm"]
    return run.command(*words, program="qemu-aarch64")


@pytest.mark.parametrize("equation", ["euler", "scalar"])
@pytest.mark.parametrize("order", [4, 3])
def test_the_arithmetic_of_a_kernel_is_neon(equation, order):
    kernel = f"{equation}/kernel{order}"
    words = ["aarch64-linux-gnu-objdump", "--disassemble", ARM / f"kernels/generic/{kernel}.o"]
    code = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    registers = re.findall(r"\bf(?:add|sub|mul|div|sqrt|ml[as])\s+([vd])\d", code)
    assert registers.count("v") > 10 * registers.count("d")


@pytest.mark.parametrize("order", [4, 3])
def test_a_whole_shock_case_ends_on_the_same_bits(run, order):
    settings = {"grid.nx": 37, "grid.ny": 32, "scheme.order": order}
    arm = on_arm(run, "run", run.case("riemann"), settings)
    assert arm.summary["status"] == "finished"
    assert arm.history["limited_share"].max() > 0
    assert arm.checksum == run("riemann", settings).checksum


@pytest.mark.parametrize(
    "case",
    [
        "jet_mach2000",
        "sedov_spherical",
        "forward_step",
        "blunt_body",
        "rayleigh_taylor",
        "burgers",
        "magnetised_jet",
        "blasius",
    ],
)
def test_a_run_from_this_machine_goes_on_with_the_same_bits(run, case):
    """Formulas call the C library, which is not the same there; so both start from one frame."""
    own = run(case, SMALL)
    assert on_arm(run, "resume", own.first.path).checksum == own.checksum


@pytest.mark.parametrize("case", ["explosion_3d", "magnetised_blast_3d"])
def test_so_does_one_in_3d(run, case):
    own = run(case, {"grid.nx": 11, "grid.ny": 10, "grid.nz": 7, "tracers.dye": "abs(x)"})
    assert on_arm(run, "resume", own.first.path).checksum == own.checksum
