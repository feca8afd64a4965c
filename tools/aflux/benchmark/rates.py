"""The measures of speed and memory."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from aflux.benchmark.bench import Bench, Lines, grid, millions, rate, seconds
from aflux.benchmark.terms import DYE, TERMS, terms  # noqa: F401 (released names of this module)
from aflux.running import launch

# For one cell and step of the vortex. docs/performance.md says how they were counted.
OPERATIONS = 2400
BYTES = 10 * 128

SHOCK_CASES = {"double_mach": (720, 240, 0.2), "forward_step": (480, 160, 4.0)}
SHOCK_PARTS = 8


def speed(bench: Bench) -> Lines:
    sides = [bench.side(cells) for cells in (48, 512, 1024, 3072)]
    runs = bench.in_turns([bench.vortex_command(side) for side in sides])
    rates = [median(map(rate, each)) for each in runs]
    for side, each in zip(sides, rates, strict=True):
        yield f"vortex, {side}², {runs[0][0]['simd']}", millions(each)
    for one, other in ((0, 1), (3, 2)):
        yield f"{sides[one]}² against {sides[other]}²", f"{rates[one] / rates[other]:.0%}"
    setups = [s["timers"]["setup"] * s["steps"] / seconds(s) for s in runs[2]]
    yield f"set-up at {sides[2]}²", f"{median(setups):.0f} steps' time"

    probe = launch.program().with_name("machine_limits")
    arithmetic, memory = map(float, subprocess.check_output([probe]).split())
    share = OPERATIONS * rates[1] / arithmetic
    yield f"arithmetic at {sides[1]}²", f"{share:.0%} of {arithmetic / 1e9:.1f} Gflop/s"
    share = BYTES * rates[3] / memory
    yield f"memory traffic at {sides[3]}²", f"{share:.0%} of {memory / 1e9:.1f} GB/s"


def shocks(bench: Bench) -> Lines:
    """The large cases run once to their end, in parts, with a vortex after each part."""
    side = bench.side(200)
    (runs,) = bench.in_turns([bench.command("riemann", grid(side, side))])
    yield f"riemann, {side}²", f"{runs[0]['steps']} steps, {median(map(seconds, runs)):.2f} s"
    for case, (nx, ny, end) in SHOCK_CASES.items():
        start = bench.command(case, grid(bench.side(nx), bench.side(ny)), case)
        resume = [str(launch.program()), "resume", str(bench.folder / case)]
        spent, vortex_rates = 0.0, []
        for part in range(1, SHOCK_PARTS + 1):
            until = f"time.end={end * part / SHOCK_PARTS}"
            summary = bench.execute([*(start if part == 1 else resume), until], case)
            spent += seconds(summary)
            vortex_rates.append(rate(bench.vortex(bench.side(256))))
        ours = summary["cells"] * summary["steps"] / spent
        yield f"{case}, {summary['nx']} × {summary['ny']}", f"{millions(ours)}, {spent:.1f} s"
        yield f"{case} against the vortex", f"{ours / median(vortex_rates):.0%}"


def quiet(bench: Bench) -> Lines:
    """The same cells in a box of 16 times the area."""
    side = bench.side(160)
    wide = [*grid(4 * side, 4 * side), "grid.xmax=4", "grid.ymax=4"]
    for name, more in (("a blast", []), ("with a tracer", ["tracers.hot=hypot(x, y) < 0.1"])):
        commands = [bench.command("strong_blast", box + more) for box in (wide, grid(side, side))]
        pairs = zip(*bench.in_turns(commands), strict=True)
        ratio = median(seconds(large) / seconds(snug) for large, snug in pairs)
        yield f"{name}: time in 16 times the area", f"{ratio:.2f} times"


def ranks(bench: Bench) -> Lines:
    """Two ranks wait for each other, so they are held against the slower of the two runs."""
    for side in (bench.side(512), bench.side(64)):
        together = [*launch.mpirun(2), *bench.vortex_command(side, blocks=2)]
        names = ("first", "second")
        apart = [bench.vortex_command(side, name) for name in names]
        ratios = []
        for _ in range(bench.rounds):
            with ThreadPoolExecutor(2) as pool:
                slower = min(map(rate, pool.map(bench.execute, apart, names)))
            ratios.append(rate(bench.execute(together)) / (2 * slower))
        yield f"two ranks of {side}² against two runs at once", f"{median(ratios):.0%}"


def memory(bench: Bench) -> Lines:
    summary = bench.vortex(bench.side(2048))
    each = summary["peak_memory_bytes"] / summary["cells"]
    yield f"peak memory at {summary['nx']}²", f"{each:.0f} bytes a cell"
    side = bench.side(2048)
    summary = bench.execute(bench.command("orszag_tang", [*grid(side, side), "time.max_steps=2"]))
    each = summary["peak_memory_bytes"] / summary["cells"]
    yield "the same with a magnetic field", f"{each:.0f} bytes a cell"
