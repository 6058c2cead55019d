"""Simulate mutants under several dynamics, and tell which effects hold under all."""

from argparse import ArgumentParser, Namespace
from typing import Any

from colomoto_mpsim.analyses.mutants import double_mutants, single_mutants
from colomoto_mpsim.analyses.screen import screen
from colomoto_mpsim.cli import options, output
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.facade import Model, load
from colomoto_mpsim.results import cubes, display, spreadsheet
from colomoto_mpsim.results.robustness import NO_EFFECT
from colomoto_mpsim.results.screen import WILD_TYPE, Screen


def add_arguments(parser: ArgumentParser) -> None:
    options.add_study(parser, "a mutant to screen, in place of all the single ones")
    add = parser.add_argument
    add("--components", action="append", metavar="NAMES", help="mutate these only: 'p53,NICD'")
    add("--double", action="store_true", help="screen the double mutants too")
    options.add_dynamics(parser)
    options.add_scale(parser)
    add("--checkpoint", metavar="DIR", help="keep finished work there, and resume from it")
    output.add_arguments(parser)
    add("--robustness", metavar="FILE", help="write the effects and verdicts as CSV")
    add("--plot-effects", metavar="FILE", help="draw the heat map of effects")


def _mutations(args: Namespace, model: Model) -> list[Any]:
    chosen: list[Any] = list(args.mutate or [])
    for mutation in chosen:
        model.mutate(mutation)  # a typing error should stop the command, not cost one mutant
    if chosen and args.double and not args.components:
        raise MPSimError("--double beside --mutate needs --components, to say which to pair")
    if args.components or not chosen:
        components = options.items(args.components) if args.components else None
        chosen += single_mutants(model, components)
        chosen += double_mutants(model, components) if args.double else []
    return chosen


def execute(args: Namespace) -> None:
    output.check(args, tables=("robustness",), pictures=("plot_effects",))
    model = load(args.model)
    mutations, labels = _mutations(args, model), options.phenotypes(args, model)
    with options.executor(args) as executor:
        result = screen(
            model,
            mutations=mutations,
            dynamics=options.dynamics(args),
            phenotypes=labels,
            executor=executor,
            checkpoint=args.checkpoint,
            clamp=not args.no_clamp,
            **options.start(args),
            **options.sampling(args),
        )
    output.emit(args, table=lambda: _report(result), csv=result.to_csv, json=result.to_json)
    if args.robustness:
        spreadsheet.write_csv(args.robustness, spreadsheet.to_csv(result.robustness()))
    output.draw(args.plot, result.plot)
    output.draw(args.plot_effects, result.plot_effects)


def _report(result: Screen) -> str:
    """The wild type's propensities, then each mutant's changes."""
    heading, summary, notes = result._summary()
    effects, dynamics = result.robustness(), list(result.dynamics)
    kind, width = effects.columns[1], len(dynamics)
    changes = effects.iloc[::width][["mutant", kind]]
    changes[kind] = [cubes.shortened(name, 60) for name in changes[kind]]
    for column, title in enumerate(dynamics):
        changes[title] = [f"{change:+.3f}" for change in effects["change"].iloc[column::width]]
    changes["verdict"] = effects["verdict"].iloc[::width]
    changes = changes[changes["verdict"] != NO_EFFECT]
    quiet = [mutant for mutant in result.mutants[1:] if mutant not in set(changes["mutant"])]
    parts = [heading, display.text_table(summary[summary["mutant"] == WILD_TYPE])]
    if len(changes):
        parts += ["Change from the wild type, but for no effect:", display.text_table(changes)]
    if quiet:
        parts.append(f"No effect at all: {', '.join(quiet)}")
    if len({each.is_asynchronous for each in result.dynamics.values()}) == 2:
        deep = result.permissive_only()
        deep["attractor"] = [cubes.shortened(name, 60) for name in deep["attractor"]]
        parts += ["Reached only beyond depth 1:", display.text_table(deep)] if len(deep) else []
    return "\n\n".join([*parts, *notes])
