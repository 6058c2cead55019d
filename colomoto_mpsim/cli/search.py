"""Find the best few interventions to combine, among millions of sets."""

from argparse import ArgumentParser, Namespace
from typing import Any

from colomoto_mpsim.analyses import views
from colomoto_mpsim.analyses.screen.mutants import single_mutants
from colomoto_mpsim.analyses.search.call import MAX_RUNS, search
from colomoto_mpsim.analyses.search.interventions import upstream_mutants
from colomoto_mpsim.cli import cohort, options, output, sampling
from colomoto_mpsim.cli import readouts as readout_flags
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.model.mutations import describe, is_mutation_table
from colomoto_mpsim.model.readouts import read_readouts
from colomoto_mpsim.model.tables.record import RecordedDict, records_of
from colomoto_mpsim.studies.ensemble import Ensemble, first_network, source_of
from colomoto_mpsim.studies.experiment_tables import CUTOFF
from colomoto_mpsim.studies.tables import listed_mutants


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "MODEL may also be a folder or a zip of models, which are pooled."
    options.add_model(parser)
    goal = parser.add_mutually_exclusive_group(required=True).add_argument
    goal("--lower", metavar="READOUT", help="a component, a rule or a score such as 'A - 0.5 B'")
    goal("--raise", metavar="READOUT", dest="higher", help="the same, to move up")
    options.add_start(parser, "the initial state")
    options.add_mutations(parser, "a mutation of the model, under every set")
    cohort.add_arguments(parser)
    add = parser.add_argument
    add(
        "--among",
        action="append",
        metavar="MUTATION",
        help="an intervention, or a .csv of them, in place of every knock-out and knock-in that "
        "has a path to the read-out; may be repeated",
    )
    add("--components", action="append", metavar="NAMES", help="try these only: 'p53,NICD'")
    add("--exclude", action="append", metavar="NAMES", help="leave these components alone")
    add("--knock-outs", action="store_true", help="try no knock-ins")
    add("--size", default=2, help="the most interventions in a set (default: 2)", **sampling.COUNT)
    aim = parser.add_mutually_exclusive_group().add_argument
    aim("--top", help="how many sets to list (default: 10)", **sampling.COUNT)
    aim("--target", type=float, help="list every least set that reaches this value")
    add("--tolerance", type=float, default=views.TOLERANCE, help="in the read-out's unit")
    add("--require", metavar="FILE", help="a table of expectations that each set must pass")
    add("--cutoff", type=float, default=CUTOFF, help="how far up its range a mean is 'on'")
    add("--confidence", type=float, default=views.CONFIDENCE, help="for the whole result")
    add("--max-runs", default=MAX_RUNS, help="the budget of the search", **sampling.COUNT)
    options.add_conditions(parser)
    options.add_dynamics(parser)
    fresh = "the fresh runs that give each listed set its figures (default: up to 4000)"
    sampling.add_arguments(parser, without=("precision", "approximate"), runs=fresh)
    add(
        "--checkpoint", metavar="DIR", help="keep the state of the search there, and resume from it"
    )
    output.add_arguments(parser)
    add("--save", metavar="FILE", help="write the whole result as .json too")


def _interventions(
    args: Namespace, source: Model | Ensemble, model: Model, readout: Any
) -> dict[str, Any]:
    """The arguments ``among`` and ``exclude``."""
    excluded = options.components(args.exclude, model) or []
    if not (args.among or args.components or args.knock_outs):
        return {"exclude": excluded}
    if excluded and (args.among or args.components):
        raise MPSimError("--exclude is for the default interventions, not for those that you name")
    given = [
        listed_mutants(text, source_of(source)) if is_mutation_table(text) else {text: text}
        for text in args.among or ()
    ]
    named = {name: mutation for each in given for name, mutation in each.items()}
    singles: list[dict[str, int]] = []
    if args.components:
        singles = single_mutants(model, options.components(args.components, model))
    elif not args.among:
        network = network_of(model)
        singles = upstream_mutants([network], read_readouts(network.components, readout), excluded)
    named |= {
        describe(each): each for each in singles if not (args.knock_outs and any(each.values()))
    }
    return {"among": RecordedDict(named, records_of(*given))}


def execute(args: Namespace) -> None:
    output.check(args, ("save",))
    source = options.mutated(args, cohort.source(args))
    model = Model(first_network(source))
    text = args.higher if args.lower is None else args.lower
    readout: Any = dict(readout_flags.readouts(text, network_of(model).components))
    if len(readout) != 1:
        raise MPSimError(f"--lower and --raise take one read-out, not {excerpt(text)}")
    with sampling.arguments(args) as runs:
        result = search(
            source,
            readout=readout,
            goal="up" if args.lower is None else "down",
            size=args.size,
            top=args.top,
            target=args.target,
            tolerance=args.tolerance,
            require=args.require,
            cutoff=args.cutoff,
            confidence=args.confidence,
            max_runs=args.max_runs,
            dynamics=options.dynamics(args),
            conditions=options.conditions(args),
            checkpoint=args.checkpoint,
            **_interventions(args, source, model, readout),
            **cohort.start(args, model),
            **runs,
        )
    output.save(args.save, result)
    output.emit_result(args, result)
