"""Simulate mutants under several dynamics, and tell which effects hold under all."""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

import pandas as pd

from colomoto_mpsim.analyses import views
from colomoto_mpsim.analyses.screen.call import MAX_MUTANTS, check_count, screen
from colomoto_mpsim.analyses.screen.mutants import double_mutants, single_mutants
from colomoto_mpsim.analyses.screen.result import Screen
from colomoto_mpsim.cli import cohort, options, output, sampling
from colomoto_mpsim.cli import readouts as readout_flags
from colomoto_mpsim.common.checks import fraction
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.facade.model import Model, network_of
from colomoto_mpsim.model.mutations import describe, is_mutation_table
from colomoto_mpsim.model.readouts import read_readouts
from colomoto_mpsim.model.tables.record import RecordedDict, TableRecord, records_of
from colomoto_mpsim.studies.ensemble import Ensemble, first_network
from colomoto_mpsim.studies.tables import listed_mutants
from colomoto_mpsim.studies.treatments import DURATIONS, Makeup, Treatment, read_treatments

_TABLES = ("robustness", "effects", "activity", "fates", "by_member", "save")
_BEST_IN_A_SPREAD = 12
_PICTURES = ("plot_effects", "plot_members")


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "MODEL may also be a folder or a zip of models, which are pooled."
    options.add_study(parser, "a mutant, or a .csv of them, in place of all the single ones")
    cohort.add_arguments(parser)
    add = parser.add_argument
    add("--components", action="append", metavar="NAMES", help="mutate these only: 'p53,NICD'")
    add("--double", action="store_true", help="screen the double mutants too")
    add("--max-mutants", default=MAX_MUTANTS, help="more are refused at once", **sampling.COUNT)
    add("--stored", action="store_true", help="screen the mutants that the model's file stores")
    add(
        "--treatment",
        choices=DURATIONS,
        default=DURATIONS[0],
        help="mutations last for ever (default), until an attractor, or only set the start",
    )
    options.add_conditions(parser)
    options.add_dynamics(parser)
    sampling.add_arguments(parser)
    add(
        "--packed",
        action="store_true",
        help="sample small cells together: faster, but a mutant's digits depend on the others",
    )
    add("--checkpoint", metavar="DIR", help="keep finished work there, and resume from it")
    question = parser.add_mutually_exclusive_group().add_argument
    question("--rank", metavar="READOUT", help="print and plot the mutants, ranked on it")
    question("--synergy", metavar="READOUT", help="print and plot the pairs' excess on it")
    add("--goal", choices=views.GOALS, default="down", help="for those two (default: down)")
    add("--reference", choices=views.REFERENCES, default="hsa", help="for --synergy")
    add("--tolerance", type=float, default=views.TOLERANCE, help="a change within it is no effect")
    add("--confidence", type=float, default=views.CONFIDENCE, help="for all the verdicts together")
    output.add_arguments(parser)
    add("--robustness", metavar="FILE", help="write the effects and verdicts as CSV")
    add("--effects", metavar="FILE", help="the same, by default on the outputs and not attractors")
    add("--activity", metavar="FILE", help="write the read-outs' activity as CSV")
    add("--fates", metavar="FILE", help="write the fates as CSV")
    add("--by-member", metavar="FILE", help="write each member's means as CSV")
    add("--save", metavar="FILE", help="write the whole screen as .json too")
    add("--plot-effects", metavar="FILE", help="draw the heat map of effects")
    add("--plot-members", metavar="FILE", help="draw each member's read-out")
    add(
        "--relative",
        choices=views.RELATIVES,
        help="in --by-member and --plot-members, compare with each member's own wild type",
    )
    add(
        "--members-as",
        choices=views.PLOT_KINDS,
        help="for --plot-members (default: a heat map for several mutants of a cohort, else dots)",
    )
    add("--all", action="store_true", help="draw every mutant, not only the largest effects")


def _mutations(args: Namespace, source: Model | Ensemble, model: Model) -> dict[str, Treatment]:
    tables = [text for text in args.mutate or [] if is_mutation_table(text)]
    chosen: list[Any] = [text for text in args.mutate or [] if text not in tables]
    for mutation in chosen:
        model.mutate(mutation)  # a typing error should stop the command, not cost one mutant
    if args.stored and not model.named_mutations:
        raise MPSimError("--stored: the model's file stores no mutant")
    chosen += list(model.named_mutations) if args.stored else []
    if (chosen or tables) and args.double and not args.components:
        raise MPSimError("--double beside --mutate needs --components, to say which to pair")
    if args.components or not (chosen or tables):
        names = options.components(args.components, model)
        chosen += (singles := single_mutants(model, names))
        if args.double or args.synergy:
            check_count(len(chosen) + len(singles) * (len(singles) - 2) // 2, args.max_mutants)
            chosen += double_mutants(model, names)
    named = read_treatments([Treatment.lasting(args.treatment, mutation) for mutation in chosen])
    records: list[TableRecord] = []
    for table in tables:
        own = listed_mutants(table, source if isinstance(source, Ensemble) else network_of(model))
        records += records_of(own)
        for name, mutation in own.items():
            if name in named and named[name].description != describe(mutation):
                raise MPSimError(f"two different mutants are called {name!r}")
            named.setdefault(name, Treatment.lasting(args.treatment, mutation))
    return RecordedDict(named, records)


def _as_given(treatments: dict[str, Treatment], duration: str) -> dict[str, Any]:
    """Each mutation as a user could give it to `screen`, so that a report can repeat the call."""
    lasting = {name: getattr(each, duration) for name, each in treatments.items()}
    mutations = {name: own[0] for name, own in lasting.items() if own}  # not the wild type
    return RecordedDict(mutations, records_of(treatments))


def _questions(args: Namespace, model: Model) -> tuple[dict[str, Any], Any]:
    """``readouts`` and ``phenotypes`` for the screen, and what --rank or --synergy asks about."""
    phenotypes, readouts = options.phenotypes(args, model), options.readouts(args, model)
    asked = args.synergy if args.rank is None else args.rank
    if asked is not None and asked not in (phenotypes or readouts or ()):
        components = network_of(model).components
        named = dict(readout_flags.readouts(asked, components))
        if len(named) != 1:
            raise MPSimError(f"--rank and --synergy take one read-out, not {excerpt(asked)}")
        read_readouts(components, named)
        if phenotypes is None:
            readouts, [asked] = named | (readouts or {}), named
        else:
            asked = named
    if phenotypes is not None and args.plot_members:
        raise MPSimError("--plot-members draws a read-out: use --readout in place of --phenotype")
    return {"phenotypes": phenotypes, "readouts": readouts}, asked


def _check_synergy(model: Model, treatments: dict[str, Treatment]) -> None:
    """Refuse, before the work, a question that the screen will not be able to answer."""
    makeup = Makeup()
    makeup.learn(network_of(model), treatments)
    views.pairs_among(list(treatments), makeup.parts)


def execute(args: Namespace) -> None:
    output.check(args, _TABLES, _PICTURES)
    limits = {
        name: fraction(getattr(args, name), f"--{name}") for name in ("confidence", "tolerance")
    }
    source = cohort.source(args)
    if (args.by_member or args.plot_members) and not isinstance(source, Ensemble):
        raise MPSimError("--by-member and --plot-members need a folder or a zip, or --cohort")
    if args.relative and not (args.by_member or args.plot_members):
        raise MPSimError("--relative goes with --by-member or --plot-members")
    if args.members_as and not args.plot_members:
        raise MPSimError("--members-as goes with --plot-members")
    model = Model(first_network(source))
    mutations, (rows, asked) = _mutations(args, source, model), _questions(args, model)
    if args.synergy is not None:
        _check_synergy(model, mutations)
    with sampling.arguments(args) as runs:
        result = screen(
            source,
            mutations=_as_given(mutations, args.treatment),
            treatment=args.treatment,
            dynamics=options.dynamics(args),
            conditions=options.conditions(args),
            checkpoint=args.checkpoint,
            packed=args.packed,
            clamp=not args.no_clamp,
            max_mutants=args.max_mutants + 1,  # with the wild type
            **rows,
            **cohort.start(args, model),
            **runs,
        )
    output.save(args.save, result)
    _write_tables(args, result, limits)
    _answer(args, result, asked, limits)


def _write_tables(args: Namespace, result: Screen, limits: dict[str, Any]) -> None:
    for path, table in (
        (args.robustness, partial(result.robustness, **limits)),
        (args.effects, partial(views.effects_on_page, result, **limits)),
        (args.activity, partial(result.activity, confidence=args.confidence)),
        (args.fates, partial(result.fates, confidence=args.confidence)),
        (args.by_member, partial(_by_member, result, args.relative)),
    ):
        output.write_table(path, table)


def _by_member(result: Screen, relative: str | None) -> pd.DataFrame:
    return result.by_member(relative=relative).reset_index(allow_duplicates=True)


def _answer(args: Namespace, result: Screen, asked: Any, limits: dict[str, Any]) -> None:
    """The main table and the plots."""
    top: dict[str, Any] = {"top": None} if args.all else {}
    if asked is None:
        view, spread = views.whole(result, **limits)._replace(plot=partial(result.plot, **top)), top
    else:
        reference = None if args.rank else args.reference
        view = views.answer(result, asked, args.goal, reference, **limits, **top)
        spread = top or {"mutants": view.table()["mutant"].unique()[:_BEST_IN_A_SPREAD].tolist()}
    output.emit_result(args, result, view)
    output.draw(args.plot_effects, partial(result.plot_effects, **limits, **top))
    followed = asked or result.readouts[0]
    look = {"relative": args.relative, "kind": args.members_as}
    output.draw(args.plot_members, partial(result.plot_members, followed, **spread, **look))
