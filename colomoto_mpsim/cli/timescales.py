"""Tell whose depth changes a result (unequal thresholds, not speeds)."""

from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.timescales.call import timescales
from colomoto_mpsim.cli import options, output, sampling


def add_arguments(parser: ArgumentParser) -> None:
    options.add_study(parser, phenotypes=False)
    parser.add_argument(
        "--components", action="append", metavar="NAMES", help="try these only: 'RIP1,ROS'"
    )
    options.add_rates(parser)
    sampling.add_arguments(parser)
    output.add_arguments(parser)


def execute(args: Namespace) -> None:
    output.check(args)
    model = options.mutant(args)
    with sampling.arguments(args) as runs:
        result = timescales(
            model,
            readouts=options.readouts(args, model),
            components=options.components(args.components, model),
            rates=options.law(args.rates, "--rates"),
            exact=args.exact,
            **options.start(args, model),
            **runs,
        )
    output.emit_result(args, result)
