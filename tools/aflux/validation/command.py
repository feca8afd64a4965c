"""python3 -m aflux.validation, which make validate runs."""

import os
from pathlib import Path

from aflux.commands.arguments import Parser, positive_integer
from aflux.errors import InputError, RunError, unknown_name
from aflux.plotting.figures import save
from aflux.validation import (
    atmospheres,
    bodies,
    fitted,
    fourth_order,
    magnetised,
    plasmas,
    scalar_laws,
    shocks,
    smooth,
    sources,
    terms,
    three_dimensions,
    tubes,
    viscous,
)
from aflux.validation.findings import Check, Example
from aflux.validation.runs import Runs

IN_ORDER: list[Example] = [
    *(scalar_laws.advection, scalar_laws.burgers, smooth.vortex, tubes.sod),
    *(shocks.shock_reflection, shocks.sedov, shocks.riemann, shocks.double_mach),
    *(shocks.forward_step, shocks.jets, shocks.jet_splittings),
    *(fourth_order.default_vortex, fourth_order.default_waves),
    *(fourth_order.default_blasts, fourth_order.default_shocks),
    *(smooth.rayleigh_taylor_growth, smooth.rayleigh_taylor, shocks.sedov_spherical),
    *(bodies.blunt_body, bodies.wedge, atmospheres.atmosphere),
    *(scalar_laws.buckley_leverett, scalar_laws.kpp),
    *(tubes.shu_osher, tubes.blast_waves, tubes.leblanc),
    *(shocks.jet_axisymmetric, smooth.kelvin_helmholtz),
    *(terms.shock_bubble, terms.cooling_shock, terms.disc, viscous.becker, viscous.channels),
    *(viscous.kelvin_helmholtz_viscous, viscous.viscous_shock_tube),
    *(magnetised.alfven_wave, magnetised.orszag_tang, magnetised.rotor),
    *(magnetised.oblique_tube, magnetised.strong_fields),
    *(magnetised.magnetised_turbulence, magnetised.alfven_wave_3d, magnetised.field_loop),
    *(magnetised.magnetised_blast_3d, plasmas.hartmann, plasmas.tearing, plasmas.pinch),
    *(plasmas.twisted_jet, plasmas.parker_3d),
    *(three_dimensions.oblique_wave, three_dimensions.explosion_3d, three_dimensions.sedov_3d),
    *(three_dimensions.shock_cloud, three_dimensions.jet_3d, three_dimensions.taylor_green),
    *(fitted.swirl, fitted.cylinder, fitted.aerofoil, fitted.cone, fitted.nozzle, fitted.plates),
    *(fitted.bow_shock, fitted.vortex_street, fitted.kepler),
    *(sources.detonation, sources.cellular_detonation, sources.remnant),
    *(sources.isothermal_shock, sources.planet, sources.turbulence),
]
EXAMPLES = {example.__name__: example for example in IN_ORDER}

DESCRIPTION = """\
Runs the paper's examples and the other shipped cases, checks them against published and exact
figures, and writes report.md and the pictures. The exit status is 1 if any figure is missed.
Runs are kept, so after an interruption the same command picks up where it stopped."""


def _parser() -> Parser:
    parser = Parser("python3 -m aflux.validation", description=DESCRIPTION)
    add = parser.add_argument
    add("examples", nargs="*", metavar="EXAMPLE", help=f"all, or some of: {', '.join(EXAMPLES)}")
    add("--finest", action="store_true", help="add the paper's finest grids (5 times the work)")
    ranks = min(len(os.sched_getaffinity(0)), 8)
    add("--ranks", type=positive_integer, default=ranks, help="of large runs (%(default)s)")
    add("--output", type=Path, default="output/validation", metavar="DIR", help="(%(default)s)")
    return parser


def _validate(name: str, runs: Runs, folder: Path) -> tuple[list[Check], list[str]]:
    """The checks of one example and the files of its pictures. A failed run is a miss."""
    checks: list[Check] = []
    files: list[str] = []

    def record(check: Check) -> None:
        checks.append(check)
        verdict = "ok  " if check.passed else "MISS"
        print(f"  {verdict} {check.what}: {check.measured}; expected {check.expected}", flush=True)

    print(name, flush=True)
    try:
        for finding in EXAMPLES[name](runs):
            if isinstance(finding, Check):
                record(finding)
            else:
                files.append(f"{finding.name}.png")
                save(finding.figure, folder / files[-1])
    except (RunError, InputError) as error:
        record(Check("its runs", str(error), "to finish", passed=False))
    return checks, files


def _section(name: str, checks: list[Check], files: list[str]) -> str:
    rows = [("Check", "Measured", "Expected", "Verdict"), ("---",) * 4]
    rows += [(c.what, c.measured, c.expected, "ok" if c.passed else "**MISS**") for c in checks]
    table = "".join(f"| {' | '.join(cell.replace('|', '/') for cell in row)} |\n" for row in rows)
    return f"\n## {name}\n\n{table}" + "".join(f"\n![]({file})\n" for file in files)


def main() -> None:
    options = _parser().parse_args()
    for name in options.examples:
        if name not in EXAMPLES:
            raise unknown_name("example", name, EXAMPLES)
    runs = Runs(options.output / "runs", options.ranks, options.finest)
    report, text = options.output / "report.md", "# Validation\n"
    missed, count = [], 0
    for name in dict.fromkeys(options.examples or EXAMPLES):
        report.write_text(f"{text}\nUnfinished: at {name}.\n", encoding="utf-8")
        checks, files = _validate(name, runs, options.output)
        text += _section(name, checks, files)
        missed += [name for check in checks if not check.passed]
        count += len(checks)
    verdict = f"{count - len(missed)} of {count} checks hold"
    report.write_text(f"{text}\n{verdict}.\n", encoding="utf-8")
    if missed:
        raise RunError(f"only {verdict}; see {', '.join(dict.fromkeys(missed))} in {report}")
    print(f"{verdict}. The tables and pictures are in {report}")
