"""Put our dynamics beside MaBoSS or PyBoolNet."""

from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.compare import compare
from colomoto_mpsim.cli import options, output
from colomoto_mpsim.results.storage import documents


def add_arguments(parser: ArgumentParser) -> None:
    options.add_study(parser)
    options.add_dynamics(parser)
    parser.add_argument(
        "--simulator",
        "--simulators",
        action="append",
        help="maboss (default), pyboolnet or none; may be repeated",
    )
    output.add_arguments(parser)


def execute(args: Namespace) -> None:
    output.check(args)
    model = options.mutant(args)
    table = compare(
        model,
        dynamics=options.dynamics(args),
        simulators=[name for name in options.items(args.simulator or ["maboss"]) if name != "none"],
        readouts=options.readouts(args, model),
        phenotypes=options.phenotypes(args, model),
        **options.start(args, model),
        **options.sampling(args),
    )

    def as_json() -> str:
        parts = {"probabilities": table.to_dict(), "missed": table.missed}
        parts |= {} if args.readout else {"attractors": table.attractors}
        return documents.dumps(table._kind, parts | table._content())

    output.emit(args, table=lambda: table._page(in_shell=True).text(), csv=table._csv, json=as_json)
    output.draw(args.plot, table.plot)
