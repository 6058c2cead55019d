"""Follow the read-outs along time, under several dynamics."""

from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.timecourse import timecourse
from colomoto_mpsim.cli import options, output, sampling
from colomoto_mpsim.engine.law.clock import STORED


def add_arguments(parser: ArgumentParser) -> None:
    options.add_study(parser, phenotypes=False)
    add = parser.add_argument
    add(
        "--until",
        "--time",
        type=sampling.time,
        default=STORED,
        metavar="TIME",
        help="the last time (default: a MaBoSS model's max_time)",
    )
    add("--points", type=sampling.number, default=101, metavar="N", help="from 0 on (default: 101)")
    options.add_dynamics(parser)
    sampling.add_arguments(parser, without=("time",))
    output.add_arguments(parser)
    add("--fates", metavar="FILE", help="write the read-outs' combinations as CSV")
    add("--plot-fates", metavar="FILE", help="draw the commonest of them")


def execute(args: Namespace) -> None:
    output.check(args, tables=("fates",), pictures=("plot_fates",))
    model = options.mutant(args)
    with sampling.arguments(args) as runs:
        result = timecourse(
            model,
            until=args.until,
            points=args.points,
            dynamics=options.dynamics(args),
            readouts=options.readouts(args, model),
            **options.start(args, model),
            **runs,
        )
    output.emit_result(args, result)
    output.write_table(args.fates, result.fates)
    output.draw(args.plot_fates, result.plot_fates)
