"""Find the propensities at depth 1, 2, ... up to where they stop changing."""

from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.profile.call import depth_profile
from colomoto_mpsim.cli import options, output, sampling


def add_arguments(parser: ArgumentParser) -> None:
    options.add_study(parser)
    options.add_rates(parser)
    sampling.add_arguments(parser)
    parser.add_argument("--max-depth", type=sampling.number, metavar="N", help="stop at that depth")
    output.add_arguments(parser)


def execute(args: Namespace) -> None:
    output.check(args)
    model = options.mutant(args)
    with sampling.arguments(args) as runs:
        result = depth_profile(
            model,
            rates=options.law(args.rates, "--rates"),
            readouts=options.readouts(args, model),
            phenotypes=options.phenotypes(args, model),
            max_depth=args.max_depth,
            exact=args.exact,
            **options.start(args, model),
            **runs,
        )
    output.emit_result(args, result)
