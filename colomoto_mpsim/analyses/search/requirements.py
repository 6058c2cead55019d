"""From a row of ``require`` to its arms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from colomoto_mpsim.analyses.search.arms import Arm, arms_by_dynamics, hash_of
from colomoto_mpsim.analyses.search.interventions import Holds, holds_of
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.studies.design import Design, init_of_member
from colomoto_mpsim.studies.ensemble import first_network, source_of
from colomoto_mpsim.studies.expectations import Expectation, Fitting, Quantity
from colomoto_mpsim.studies.treatments import Treatment

_NAMED = 5  # the interventions that a warning names


def required_arms(
    design: Design, row: Expectation, among: Mapping[str, Treatment]
) -> tuple[list[Arm], dict[str, Any]]:
    """Those of one requirement, and what a checkpoint records of it."""
    with row.in_column("versus"):
        if row.versus.description:
            raise MPSimError("in a search, a change is measured from the same row without the set")
    with row.in_column("mutation"):
        if row.mutation.held or row.mutation.instantaneous:
            raise MPSimError("in a search, a row's mutation must last for ever")
    with row.in_column("model"):
        source = design.source if row.model is None else source_of(row.model)
        sampling = replace(design.sampling, time=row.time)
        own = replace(
            design, source=source, sampling=sampling, conditions={None: None}, readouts=None
        )
        network = first_network(source)
        init = init_of_member(own.init, own.members[0])
    question = Fitting(network, init, own.default).question(row, own.dynamics.values())
    own = replace(own, conditions={row.condition: row.start}, readouts=question.readout)
    with row.in_column("model"):
        members = own.fit_members()
        arms = arms_by_dynamics(
            own, members, row.condition, _holds_in(network, among), row.mutation
        )
    quantity = row.claim.quantity
    kind: dict[str, Any] = {"expected": question.expected, "is_change": quantity is Quantity.CHANGE}
    if quantity is Quantity.OSCILLATING:
        kind |= {"counts_oscillations": True, "zero": 0.0, "unit": 1.0}
    texts = {title: text for title, text in row.texts.items() if text != ""}
    return [arm._replace(**kind) for arm in arms], texts | {"model_hash": hash_of(members)}


def _holds_in(network: Network, among: Mapping[str, Treatment]) -> list[Holds]:
    """Another model may lack a drug's target. The drug then does nothing there."""
    holds = []
    missing = []
    for name, treatment in among.items():
        try:
            holds.append(holds_of(treatment, network))
        except MPSimError as error:
            holds.append({})
            missing.append((name, error))
    if missing and len(missing) == len(among):
        with located(f"no intervention fits this model; {excerpt(missing[0][0])}"):
            raise missing[0][1]
    if missing:
        names = first_few([name for name, _ in missing], _NAMED)
        warn(f"these do not fit a model of require, so they do nothing there: {names}")
    return holds
