"""Tell why an outcome comes: its routes, their races, and the loops that lock it."""

from argparse import ArgumentParser, Namespace
from functools import partial

from colomoto_mpsim.analyses import views
from colomoto_mpsim.analyses.explain.call import RUNS, explain
from colomoto_mpsim.cli import options, output, sampling
from colomoto_mpsim.errors import warn


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)
    add = parser.add_argument
    add("--outcome", required=True, metavar="RULE", help="a component, or a rule such as 'A & !B'")
    options.add_start(parser, "the initial state")
    options.add_mutations(parser, "a mutation of the model")
    options.add_dynamics(parser)
    runs = f"the number of runs under each dynamics (default: {RUNS})"
    sampling.add_arguments(parser, without=("time",), runs=runs)
    output.add_arguments(parser)
    add("--route", default=1, help="the one that --plot draws (default: 1)", **sampling.COUNT)
    add("--events", metavar="FILE", help="write how often each event is on the way as CSV")
    add("--save", metavar="FILE", help="write the whole result as .json too")


def execute(args: Namespace) -> None:
    output.check(args, ("events", "save"))
    model = options.mutant(args)
    with sampling.arguments(args) as runs:
        asked = options.start(args, model) | runs
        result = explain(model, outcome=args.outcome, dynamics=options.dynamics(args), **asked)
    if args.save:
        result.save(args.save)
    output.write_table(args.events, result.events)
    view = views.whole(result)._replace(plot=partial(result.plot, args.route))
    if args.plot and result.shares == result.unexplained:
        warn("there is no route to draw, so --plot writes nothing")
        view = view._replace(plot=None)
    output.emit_result(args, result, view)
