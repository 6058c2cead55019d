"""Put our dynamics beside MaBoSS or PyBoolNet."""

from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.compare import compare
from colomoto_mpsim.cli import options, output, sampling
from colomoto_mpsim.results import access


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

    def as_json() -> str:
        attractors = {} if args.readout else {"attractors": table.attractors}
        return access.as_json(
            table, probabilities=table.to_dict(), missed=table.missed, **attractors
        )

    output.emit_result(args, table, json=as_json)
    output.draw(args.plot, table.plot)
