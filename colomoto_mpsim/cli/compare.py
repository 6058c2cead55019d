"""Put our dynamics beside MaBoSS or PyBoolNet."""

from argparse import ArgumentParser, Namespace
from typing import Any

from colomoto_mpsim.analyses.compare.call import compare
from colomoto_mpsim.cli import options, output, sampling


def add_arguments(parser: ArgumentParser) -> None:
    options.add_study(parser)
    options.add_dynamics(parser)
    parser.add_argument(
        "--simulator",
        "--simulators",
        action="append",
        help="maboss (default), pyboolnet or none; may be repeated",
    )
    sampling.add_arguments(parser, without=("precision",))
    output.add_arguments(parser)


def execute(args: Namespace) -> None:
    output.check(args)
    model = options.mutant(args)
    simulators = [name for name in options.items(args.simulator or ["maboss"]) if name != "none"]
    with sampling.arguments(args) as runs:
        table = compare(
            model,
            dynamics=options.dynamics(args),
            simulators=simulators,
            readouts=options.readouts(args, model),
            phenotypes=options.phenotypes(args, model),
            **options.start(args, model),
            **runs,
        )

    extra: dict[str, Any] = {"probabilities": table.to_dict(), "missed": table.missed}
    if not args.readout:
        extra["attractors"] = table.attractors
    output.emit_result(args, table, **extra)
