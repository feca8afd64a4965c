"""The command line of aflux-study."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from aflux import studies
from aflux.arguments import Parser, increasing_integers, positive, positive_integer
from aflux.errors import InputError, exit_status
from aflux.studies import convergence, model, scaling
from aflux.studies.plan import Study

EXAMPLES = """examples:
  aflux-study converge vortex.ini --cells 20,40,80 --compare scheme.splitting=llf,upwind
  aflux-study scale strong riemann.ini grid.nx=1024 grid.ny=1024 --ranks 1,2,4
  aflux-study model vortex.ini --latency 1.5 --bandwidth 25"""


def add_case(command: ArgumentParser) -> None:
    add = command.add_argument
    add("case", metavar="CASE.ini")
    add("overrides", nargs="*", default=[], metavar="section.key=value")
    add("--directory", type=Path, metavar="FOLDER", help="default: output/CASE_KIND")
    add("--overwrite", action="store_true", help="replace an earlier study in that folder")
    add("--check", action="store_true", help="only look for mistakes")
    add("--submit", action="store_true", help="queue a SLURM job for each run")
    add("--time", metavar="LIMIT", help="with --submit: of each job, as sbatch takes it")


def add_converge(command: ArgumentParser) -> None:
    add_case(command)
    add = command.add_argument
    sizes = "nx of each grid; ny follows (default: the case's, twice and four times it)"
    add("--cells", type=increasing_integers, metavar="N,N,...", help=sizes)
    add("--compare", metavar="section.key=A,B,...", help="one series of grids for each value")
    add("-v", "--variable", metavar="NAME", help="a conserved one (default: density or u)")
    add("--ranks", type=positive_integer, default=1, metavar="N", help="default: 1")
    command.set_defaults(kind="convergence")


def add_scale(command: ArgumentParser) -> None:
    add = command.add_argument
    add("kind", choices=["strong", "weak"], help="weak: the case's grid is one rank's block")
    add_case(command)
    add("--ranks", type=increasing_integers, default=[1, 2], metavar="N,N,...", help="default: 1,2")
    add("--repeat", type=positive_integer, default=1, metavar="N", help="keep the median of N")


def add_model(command: ArgumentParser) -> None:
    add_case(command)
    add, network = command.add_argument, model.Network()
    for name, kind, meaning in (
        ("latency", positive, "microseconds a message"),
        ("bandwidth", positive, "GB/s of a node's link"),
        ("ranks_per_node", positive_integer, "ranks that share the link"),
    ):
        default = getattr(network, name)
        text = f"{meaning} (default: {default})"
        add(f"--{name.replace('_', '-')}", type=kind, default=default, metavar="N", help=text)
    blocks = "sides of the blocks to time (default: 16,32,...,512)"
    add("--blocks", type=increasing_integers, default=model.BLOCKS, metavar="N,N,...", help=blocks)
    command.set_defaults(kind="model")


def add_report(command: ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="FOLDER")


def parse(arguments: Sequence[str]) -> Namespace:
    parser = Parser("aflux-study", description="Runs a case many times.", epilog=EXAMPLES)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, add_arguments, meaning in (
        ("converge", add_converge, "errors and orders over a series of grids"),
        ("scale", add_scale, "speed over a series of rank counts"),
        ("model", add_model, "a model of the cost on up to 100,000 ranks"),
        ("report", add_report, "the table and the plot of an earlier study"),
    ):
        add_arguments(commands.add_parser(name, help=meaning, description=meaning))
    # argparse leaves over the overrides that follow an option.
    options, rest = parser.parse_known_args(arguments or ["--help"])
    words = [*getattr(options, "overrides", []), *rest]
    # An unknown option is named before its value, which newer Pythons put among the overrides.
    for word in sorted(words, key=lambda word: not word.startswith("-")):
        if word.startswith("-") or "=" not in word or options.command == "report":
            parser.error(f"'{word}' is neither an option nor section.key=value")
    pairs = (word.partition("=") for word in words)
    options.overrides = {key.strip().lower(): value for key, _, value in pairs}
    return options


def make_study(options: Namespace) -> Study:
    if "output.directory" in options.overrides:
        raise InputError("output.directory: a study takes its folder from --directory")
    if options.time and not options.submit:
        raise InputError("--time goes with --submit")
    folder = options.directory or Path("output", f"{Path(options.case).stem}_{options.kind}")
    study = Study(options.kind, folder, options.case, options.overrides)
    if options.command == "converge":
        convergence.plan(study, options.cells, options.ranks, options.compare, options.variable)
    elif options.command == "scale":
        scaling.plan(study, options.ranks, options.repeat)
    else:
        network = model.Network(options.latency, options.bandwidth, options.ranks_per_node)
        model.plan(study, options.blocks, network)
    return study


def run_command(arguments: Sequence[str]) -> None:
    options = parse(arguments)
    if options.command == "report":
        studies.publish(Study.load(options.folder).folder)
        return
    study = make_study(options)
    if options.check:
        study.check(options.overwrite)
        return
    study.create(options.overwrite)
    if options.submit:
        study.submit(options.time)
    else:
        study.run_all()
        studies.publish(study.folder)


if __name__ == "__main__":
    sys.exit(exit_status("aflux-study", lambda: run_command(sys.argv[1:])))
