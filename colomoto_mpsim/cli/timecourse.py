"""Follow the read-outs along time, under several dynamics."""

from argparse import ArgumentParser, Namespace

from colomoto_mpsim.analyses.timecourse.call import timecourse
from colomoto_mpsim.cli import cohort, options, output, sampling
from colomoto_mpsim.engine.law.clock import STORED
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.facade.model import Model
from colomoto_mpsim.studies.ensemble import first_network


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "MODEL may also be a folder or a zip of models, which are pooled."
    options.add_study(parser, phenotypes=False)
    cohort.add_arguments(parser)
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
    add("--by-member", metavar="FILE", help="write each member's means as CSV")
    add("--plot-fates", metavar="FILE", help="draw the commonest of them")


def execute(args: Namespace) -> None:
    output.check(args, tables=("fates", "by_member"), pictures=("plot_fates",))
    source = options.mutated(args, cohort.source(args))
    if args.by_member and isinstance(source, Model):
        raise MPSimError("--by-member needs a folder or a zip, or --cohort")
    model = Model(first_network(source))
    with sampling.arguments(args) as runs:
        result = timecourse(
            source,
            until=args.until,
            points=args.points,
            dynamics=options.dynamics(args),
            readouts=options.readouts(args, model),
            **cohort.start(args, model),
            **runs,
        )
    output.emit_result(args, result)
    output.write_table(args.fates, result.fates)
    output.write_table(
        args.by_member, lambda: result.by_member().reset_index(allow_duplicates=True)
    )
    output.draw(args.plot_fates, result.plot_fates)
