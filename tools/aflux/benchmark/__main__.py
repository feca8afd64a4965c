"""python3 -m aflux.benchmark, which make bench runs."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from aflux.benchmark.aerofoils import aerofoils
from aflux.benchmark.athena import check_programs
from aflux.benchmark.bench import Bench, Lines
from aflux.benchmark.curved import curved
from aflux.benchmark.errors import accuracy, blasts, orders
from aflux.benchmark.magnetised import alfven_wave, alfven_wave_3d, orszag_tang
from aflux.benchmark.rates import memory, quiet, ranks, shocks, speed
from aflux.benchmark.su2 import find_program
from aflux.benchmark.terms import terms
from aflux.benchmark.three_dimensions import explosion_3d, memory_3d, oblique_wave, speed_3d
from aflux.commands.arguments import Parser, positive_integer
from aflux.errors import exit_status, unknown_name

MEASURES: dict[str, Callable[[Bench], Lines]] = {
    measure.__name__: measure
    for measure in (
        orders,
        accuracy,
        blasts,
        alfven_wave,
        orszag_tang,
        speed,
        terms,
        shocks,
        quiet,
        ranks,
        memory,
        oblique_wave,
        explosion_3d,
        alfven_wave_3d,
        speed_3d,
        memory_3d,
        curved,
        aerofoils,
    )
}


def main() -> None:
    parser = Parser(
        "python3 -m aflux.benchmark", description="The measures of docs/performance.md."
    )
    add = parser.add_argument
    add("words", nargs="*", metavar="WORD", help=f"some of {', '.join(MEASURES)}; overrides")
    add("--rounds", type=positive_integer, default=5, help="runs to take the median of (5)")
    add("--shrink", type=positive_integer, default=1, help="divide every grid's sides by this")
    add("--athena", type=Path, metavar="DIR", help="holds Athena++ as cpaw and orszag_tang")
    add("--fine", type=positive_integer, default=512, help="side of orszag_tang's reference (512)")
    add("--su2", metavar="PROGRAM", help="SU2_CFD, to race on the aerofoils")
    options = parser.parse_intermixed_args()
    if options.athena:
        check_programs(options.athena)
    su2 = find_program(options.su2) if options.su2 else None
    overrides = [word for word in options.words if "=" in word]
    names = [word for word in options.words if "=" not in word] or list(MEASURES)
    for name in names:
        if name not in MEASURES:
            raise unknown_name("measure", name, MEASURES)
    with tempfile.TemporaryDirectory(prefix="aflux-bench-") as folder:
        bench = Bench(
            Path(folder),
            options.rounds,
            options.shrink,
            overrides,
            options.athena,
            options.fine,
            su2,
        )
        for name in names:
            for what, figure in MEASURES[name](bench):
                print(f"{what:46} {figure}", flush=True)


if __name__ == "__main__":
    sys.exit(exit_status("make bench", main))
