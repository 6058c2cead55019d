"""From a row of ``require`` to its arms.

A row is read as `validate` reads it. It must hold under every dynamics, and under every condition
of the search unless it gives a start or a model of its own. Those go by ``init`` alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from colomoto_mpsim.analyses.search.arms import Arm, arms_by_dynamics, hash_of
from colomoto_mpsim.analyses.search.interventions import Fit, fits_by_member
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, warn
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.studies.design import Design, init_of_member
from colomoto_mpsim.studies.ensemble import first_network, source_of
from colomoto_mpsim.studies.expectations import Expectation, Fitting, Quantity
from colomoto_mpsim.studies.tasks import Member
from colomoto_mpsim.studies.treatments import Treatment

_NAMED = 5  # the targets that a warning names


class Requirement(NamedTuple):
    """One row, fitted to its models."""

    row: Expectation
    design: Design
    members: Sequence[Member]  # those of the design that can take part
    fits: Sequence[Fit]  # of the interventions, to each of those
    arms: Sequence[Arm]  # by condition, and then by dynamics

    @property
    def is_under_conditions(self) -> bool:
        return _follows_the_search(self.row) and None not in self.design.conditions

    @property
    def places(self) -> list[tuple[Name, str]]:
        """The condition of the search, if any, and the dynamics of each arm."""
        conditions = list(self.design.conditions) if self.is_under_conditions else [None]
        return list(product(conditions, self.design.dynamics))

    @property
    def record(self) -> dict[str, Any]:
        """What was asked. Checkpoints hold this, so it must stay as it is."""
        texts = {title: text for title, text in self.row.texts.items() if text != ""}
        return texts | {"model_hash": hash_of(self.members)}

    @property
    def starts(self) -> dict[str, Any]:
        """The start and the time. A model may store them, and its hash does not cover those."""
        inputs = self.design.inputs
        return {key: inputs[key] for key in ("init", "conditions", "time") if key in inputs}

    @property
    def reading(self) -> dict[str, Any]:
        """What a reader must know of how the row was applied."""
        present = {member.name for member in self.members}
        return {
            "members": len(self.members),
            "members_left_out": [name for name in self.design.members if name not in present],
            "missing": sorted({target for fit in self.fits for target in fit.missing}),
            "other_levels": sorted({target for fit in self.fits for target in fit.other_levels}),
        }


def _follows_the_search(row: Expectation) -> bool:
    return row.start is None and row.model is None


def read_requirements(
    search: Design, rows: Sequence[Expectation], singles: Mapping[str, Treatment]
) -> list[Requirement]:
    """``singles`` are the search's interventions."""
    requirements = [_requirement(search, row, singles) for row in rows]
    for key, problem in (
        ("missing", "lacks {}. There, each intervention holds only its other targets"),
        ("other_levels", "has other levels of {}. A level above its highest is held at that"),
    ):
        if targets := sorted({target for each in requirements for target in each.reading[key]}):
            warn(f"a model of require {problem.format(first_few(targets, _NAMED))}")
    return requirements


def _requirement(search: Design, row: Expectation, singles: Mapping[str, Treatment]) -> Requirement:
    _refuse_what_only_validate_takes(row)
    with row.in_column("model"):
        source = search.source if row.model is None else source_of(row.model)
        sampling = replace(search.sampling, time=row.time)
        design = replace(
            search, source=source, sampling=sampling, conditions={None: None}, readouts=None
        )
        network = first_network(source)
        init = init_of_member(design.init, design.members[0])
    question = Fitting(network, init, design.default).question(row, design.dynamics.values())
    conditions = search.conditions if _follows_the_search(row) else {row.condition: row.start}
    design = replace(design, conditions=conditions, readouts=question.readout)

    with row.in_column("model"):
        members = design.fit_members()
        fits = _fits(singles, search.first.network, members, is_own_model=row.model is not None)
        holds = [fit.holds for fit in fits]
        arms = [
            arm._replace(expected=question.expected, is_change=row.is_change)
            for condition in conditions
            for arm in arms_by_dynamics(design, members, condition, holds, row.mutation)
        ]
    if row.claim.quantity is Quantity.OSCILLATING:
        arms = [arm._replace(counts_oscillations=True, zero=0.0, unit=1.0) for arm in arms]
    return Requirement(row, design, members, fits, arms)


def _refuse_what_only_validate_takes(row: Expectation) -> None:
    with row.in_column("versus"):
        if row.versus.description:
            raise MPSimError("in a search, a change is measured from the same row without the set")
    with row.in_column("mutation"):
        if row.mutation.held or row.mutation.instantaneous:
            raise MPSimError("in a search, a row's mutation must last for ever")


def _fits(
    singles: Mapping[str, Treatment], home: Network, members: Sequence[Member], is_own_model: bool
) -> list[Fit]:
    if not is_own_model:  # the members get what they get on the goal arms
        return fits_by_member(singles, home, [home]) * len(members)
    fits = fits_by_member(singles, home, [member.network for member in members])
    if fits[0].missing and not any(holds for fit in fits for holds in fit.holds):
        # Every set would then pass. It is more likely that the models name things differently.
        missing = first_few(sorted(fits[0].missing), _NAMED)
        raise MPSimError(f"no intervention fits this model, which lacks {missing}")
    return fits
