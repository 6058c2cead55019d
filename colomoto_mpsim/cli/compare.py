"""Put our dynamics beside MaBoSS or PyBoolNet."""

import json
from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.compare import compare
from colomoto_mpsim.cli import options, output
from colomoto_mpsim.results import spreadsheet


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
        phenotypes=options.phenotypes(args, model),
        **options.start(args),
        **options.sampling(args),
    )

    def as_json() -> str:
        parts = {"probabilities": table.to_dict(), "missed": table.missed, "seed": table.seed}
        return json.dumps(parts | {"attractors": table.attractors}, indent=1)

    flat = table.reset_index().assign(missed=table.index.isin(table.missed))
    output.emit(args, table=table.__repr__, csv=lambda: spreadsheet.to_csv(flat), json=as_json)
    output.draw(args.plot, table.plot)
