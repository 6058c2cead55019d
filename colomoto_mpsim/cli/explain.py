"""Tell by experiments how a mutation acts on an outcome, and whose timing decides it."""

from argparse import ArgumentParser, Namespace
from functools import partial

from colomoto_mpsim.analyses import views
from colomoto_mpsim.analyses.explain.call import MAX_RUNS, RUNS, explain
from colomoto_mpsim.cli import options, output, sampling
from colomoto_mpsim.errors import warn

_TABLES = {
    "chains": "the links by which the mutation acts",
    "timing": "the events whose delay matters",
    "experiments": "the experiments behind those",
    "events": "how often each event is on a route",
}
"""What each table has, by the name of both its flag and its method."""


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model(parser)
    add = parser.add_argument
    add("--outcome", required=True, metavar="RULE", help="a component, or a rule such as 'A & !B'")
    options.add_start(parser, "the initial state")
    options.add_mutations(parser, "the mutation to explain")
    options.add_dynamics(parser)
    budget = f"the budget of the experiments; 0 for routes alone (default: {MAX_RUNS})"
    add("--max-runs", default=MAX_RUNS, help=budget, **sampling.COUNT)
    runs = f"the runs that are cut into routes, under each dynamics (default: {RUNS})"
    sampling.add_arguments(parser, without=("time",), runs=runs)
    output.add_arguments(parser)
    add("--plot-mechanism", metavar="FILE", help="draw the chain and the deciding events")
    add("--route", default=1, help="the one that --plot draws (default: 1)", **sampling.COUNT)
    for name, what in _TABLES.items():
        add(f"--{name}", metavar="FILE", help=f"write {what} as CSV")
    add("--save", metavar="FILE", help="write the whole result as .json too")


def execute(args: Namespace) -> None:
    output.check(args, (*_TABLES, "save"), ("plot_mechanism",))
    model = options.model(args)
    with sampling.arguments(args) as runs:
        result = explain(
            model,
            outcome=args.outcome,
            mutation=args.mutate,
            clamp=not args.no_clamp,
            dynamics=options.dynamics(args),
            max_runs=args.max_runs,
            **options.start(args, model) | runs,
        )
    output.save(args.save, result)
    view = views.whole(result)._replace(plot=partial(result.plot, args.route))
    if args.plot and result.shares == result.unexplained:
        warn("there is no route to draw, so --plot writes nothing")
        view = view._replace(plot=None)
    output.emit_result(args, result, view)
    for name in _TABLES:
        output.write_table(getattr(args, name), getattr(result, name))
    output.draw(args.plot_mechanism, result.plot_mechanism)
