"""The call of `explain` for a screen's largest depth-sensitive effect."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.common.wording import shortened
from colomoto_mpsim.model.formula import conjunction, negation
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.readouts import Readout, ReadoutSet
from colomoto_mpsim.model.rule import Rule, compile_rule
from colomoto_mpsim.results.data.endings import Endings, reader
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.pages.page import Snippet
from colomoto_mpsim.results.pages.shortening import NAME_WIDTH
from colomoto_mpsim.results.stats.axes import Axis, mutants, wild_type
from colomoto_mpsim.studies.explain_call import (
    ExplainCall,
    ProposedStart,
    mutation_text,
    origin_of,
    outcome_text,
)

_EFFECTS_TRIED = 20  # what keeps explain from so many will keep it from the rest too
_LEAST_SPREAD = 0.02  # between the dynamics; in less than that, explain finds nothing


def proposed(
    grid: Grid,
    effects: pd.DataFrame,
    phenotypes: PhenotypeSet | None,
    metadata: Mapping[str, Any],
    parts: Mapping[str, Sequence[Any]],
) -> list[Snippet]:
    """The call for the first of those effects that `explain` can take, if there is one."""
    if grid.first.is_timed:  # an outcome is about attractors
        return []
    descriptions = dict(metadata["mutations"])
    for effect in effects[:_EFFECTS_TRIED].to_dict("records"):
        mutant = effect["mutant"]
        name = effect["phenotype" if phenotypes else "readout"]
        mutation = mutation_text(descriptions[mutant], len(parts.get(mutant, ())))
        rules = _phenotype_rules(phenotypes, name) if phenotypes else _readout_rules(grid, name)
        if mutation is None or not rules:
            continue
        case = grid.only({Axis.CONDITION: effect.get("condition")})
        case = case.part({Axis.MUTANT: [0, grid.mutants.index(mutant)]})
        if call := _call(case, rules, mutation, metadata):
            subject = " on ".join(shortened(each, NAME_WIDTH) for each in (mutant, name))
            if "condition" in effect:
                subject += f" under {shortened(effect['condition'], NAME_WIDTH)}"
            return [
                Snippet(f"To learn why the effect of {subject} depends on depth", call.code, call)
            ]
    return []


def _readout_rules(grid: Grid, name: str) -> list[Rule]:
    """The outcomes that a read-out is about: its rule, or each of its levels. A score has none."""
    readout = reader(grid, None)(grid.first).named[name]
    return [] if readout.kind == "score" else [rule for rule, _ in readout.terms]


def _phenotype_rules(phenotypes: PhenotypeSet, name: str) -> list[Rule]:
    """A phenotype holds where no earlier one does. No rule can ask for an oscillation."""
    position = phenotypes.names.index(name)
    if not phenotypes.oscillating.keys().isdisjoint(phenotypes.names[: position + 1]):
        return []
    formulas = [rule.formula for rule in phenotypes.rules.values()]
    own = formulas[position : position + 1]  # the last phenotype, "other", has no rule
    return [compile_rule(conjunction([*own, *map(negation, formulas[:position])]))]


def _call(
    case: Grid, rules: Sequence[Rule], mutation: str, metadata: Mapping[str, Any]
) -> ExplainCall | None:
    """For the rule and the member in which the mutant's change differs most between dynamics.

    ``case`` has one condition and one mutant.
    """
    outcomes = ReadoutSet({str(k): Readout("rule", ((rule, 1.0),)) for k, rule in enumerate(rules)})
    # As explain does, count only the runs in whose attractor the rule always holds.
    shares = Endings.read(case, lambda _: outcomes).shares(lambda probes: probes[:, 0] == 1)
    changes = (mutants(shares.mean) - wild_type(shares.mean)) * mutants(shares.is_present)
    spreads = np.ptp(changes, Axis.VARIANT).reshape(len(case.members), len(rules))
    if spreads.max() < _LEAST_SPREAD:  # the effect was on an oscillation
        return None
    member, rule = map(int, np.unravel_index(spreads.argmax(), spreads.shape))
    setting = case.settings_of(member)[0]
    name = case.members[member] or metadata.get("member")
    # Each member may go on from a result of its own, and release 1.3.0 did not record the default.
    has_own_init = name is not None and "init_runs" in setting.parameters
    origin: ProposedStart | None
    if case.uses(Axis.CONDITION) or has_own_init or "default" not in metadata:
        origin = origin_of(setting.parameters["init"], setting.components)
    else:
        origin = ProposedStart(default=metadata["default"])
    if origin is None:
        return None
    outcome = outcome_text(rules[rule], setting.components)
    return ExplainCall(outcome, mutation, origin, name, case.laws, metadata["clamp"])
