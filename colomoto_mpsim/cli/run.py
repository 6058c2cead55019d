"""Find how likely each attractor is, and how the read-outs end."""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

from colomoto_mpsim.analyses import views
from colomoto_mpsim.analyses.simulate import simulate, solve
from colomoto_mpsim.cli import cohort, options, output, sampling
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.errors import MPSimError, located
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.model.readouts import read_readouts
from colomoto_mpsim.studies.ensemble import first_network


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "MODEL may also be a folder or a zip of models, which are pooled."
    options.add_study(parser)
    cohort.add_arguments(parser)
    add = parser.add_argument
    add(
        "--by", action="append", metavar="NAMES", help="split the activity by these, such as inputs"
    )
    add(
        "--depth",
        help="a number, max, exponential (default), reciprocal, polynomial, weights such as 4,2,1, "
        "or depths by component such as a=3,b=1",
    )
    options.add_rates(parser, default=None)
    add("--dynamics", action="append", help=f"in place of those two: {', '.join(NAMED)}")
    sampling.add_arguments(parser)
    add("--checkpoint", metavar="DIR", help="keep finished members there, and resume from it")
    options.add_levels(parser)
    output.add_arguments(parser)
    add("--fates", metavar="FILE", help="write the read-outs' combinations as CSV")
    add("--plot-fates", metavar="FILE", help="draw the commonest of them")


def _law(args: Namespace) -> dict[str, Any]:
    given = {name: text for name in ("depth", "rates") if (text := getattr(args, name)) is not None}
    law = {name: options.law(text, f"--{name}") for name, text in given.items()}
    if (dynamics := options.dynamics(args)) is None:
        return law
    if len(dynamics) != 1:
        raise MPSimError("--dynamics: run takes one; 'mpsim compare' puts several side by side")
    return law | {"dynamics": dynamics[0]}


def execute(args: Namespace) -> None:
    output.check(args, tables=("fates",), pictures=("plot_fates",))
    source = options.mutated(args, cohort.source(args))
    model = Model(first_network(source))
    phenotypes, readouts = options.phenotypes(args, model), options.readouts(args, model)
    by = _splitters(args, model)
    study = _law(args) | cohort.start(args, model)
    study["readouts"] = None if readouts is None else by | readouts
    result: views.Found
    if not args.exact:
        with sampling.arguments(args) as runs:
            result = simulate(source, **study, **runs, checkpoint=args.checkpoint)
    elif isinstance(source, Model):
        result = solve(source, **study, time=args.time)
    else:
        raise MPSimError("--exact is for one model; an ensemble is sampled")
    view = views.of_runs(result, readouts, list(by), phenotypes, args.levels)
    if phenotypes is None:
        output.emit_result(args, result, view)
    else:
        shares = view.table().set_index("phenotype")["probability"]
        output.emit_result(args, result, view, phenotypes=shares.to_dict())
    output.write_table(args.fates, lambda: result.fate_table(readouts).reset_index())
    output.draw(args.plot_fates, partial(result.plot_fates, readouts))


def _splitters(args: Namespace, model: Model) -> dict[str, Any]:
    """The components of ``--by``, by the names that tables give them."""
    if args.by is None:
        return {}
    if args.phenotype:
        raise MPSimError("--by splits read-outs: give --readout in place of --phenotype")
    with located("--by"):
        names = read_readouts(
            network_of(model).components, options.components(args.by, model)
        ).named
    return {name: name for name in names}
