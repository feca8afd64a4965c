"""The rate of a step on a curved grid, against that on a Cartesian one."""

from statistics import median

from aflux.benchmark.bench import Bench, Lines, millions, rate
from aflux.benchmark.three_dimensions import timed_wave

# No cell is left quiet by the wave of 3D, nor by the vortex with this one laid over it.
BUSY = ["initial.density=rho*(1 + 0.1*sin(pi*(x + y)/5))"]
TWISTED_SQUARE = [
    *(f"grid.{axis}{end}=" for axis in "xy" for end in ("min", "max")),
    "grid.x=10*xi - 5 + 0.4*sin(2*pi*xi)*sin(2*pi*eta)",
    "grid.y=10*eta - 5 + 0.3*sin(2*pi*(xi + eta))",
]
TWISTED_CUBE = [
    "grid.x=xi + 0.03*sin(2*pi*eta)*sin(2*pi*zeta)",
    "grid.y=eta + 0.03*sin(2*pi*zeta)*sin(2*pi*xi)",
    "grid.z=zeta + 0.03*sin(2*pi*xi)*sin(2*pi*eta)",
]
STEPS_IN_3D = "time.max_steps=15"


def _compare(bench: Bench, cells: str, curved: list[str], cartesian: list[str]) -> Lines:
    twisted, plain = ([*map(rate, each)] for each in bench.in_turns([curved, cartesian]))
    share = median(one / other for one, other in zip(twisted, plain, strict=True))
    yield f"twisted grid, {cells}", millions(median(twisted))
    yield f"twisted against Cartesian, {cells}", f"{share:.0%}"


def curved(bench: Bench) -> Lines:
    """Two squares, since the metrics make a curved grid outgrow the cache sooner."""
    for side in map(bench.side, (128, 512)):
        commands = [bench.vortex_command(side, more=BUSY + more) for more in (TWISTED_SQUARE, [])]
        yield from _compare(bench, f"{side}²", *commands)
    side = bench.side(48)
    commands = [timed_wave(bench, side, [*more, STEPS_IN_3D]) for more in (TWISTED_CUBE, [])]
    yield from _compare(bench, f"{side}³", *commands)
