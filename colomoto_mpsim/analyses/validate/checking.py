"""Checking expectations: rows share their cells, and only undecided rows get more runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.estimates import Averages, Estimate, Sample, Span
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, UNDECIDED, Expected, assumes_half
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.expectations import Expectation, Quantity, Question, mutant_name
from colomoto_mpsim.studies.runner import Study

Asked = Sequence[tuple[Expectation, Question]]


def looks_up_to(runs: int) -> list[int]:
    """The numbers of runs at which a cell is looked at. Each doubles the last."""
    return [*(LANES << k for k in range(runs.bit_length()) if 3 * LANES << k <= 2 * runs), runs]


def intervals_of(rows: Sequence[Expectation], looks: int) -> int:
    """How many intervals those rows may ever have. A change has one for each two looks."""
    return sum(looks**2 if row.claim.quantity is Quantity.CHANGE else looks for row in rows)


class _Checks(NamedTuple):
    """An entry for each member, row and dynamics, in that order."""

    places: Array  # two rows: of its own cell, and of the one that a change is measured from
    readouts: Array
    quantities: Array
    expected: Expected

    @property
    def is_change(self) -> Array:
        return np.asarray(self.quantities == Quantity.CHANGE)


def check(base: Design, asked: Asked, level: float, bar: Progress) -> pd.DataFrame:
    """The figures and verdicts of rows that ask the same of all the members, at one time."""
    design = _design_for(base, asked)
    study, checks = Study(design), _checks(design, asked)
    looks = np.array([0, *looks_up_to(design.sampling.runs or 0)])
    places, cells = np.unique(checks.places, return_inverse=True)
    cells, taken = cells.reshape(2, -1), np.zeros(len(places), int)  # how many looks each has had
    wanted = np.arange(len(places))
    while len(wanted):
        bar.expect(len(wanted), 0)
        for look in np.unique(before := taken[wanted]).tolist():
            study.run(places[wanted[before == look]], bar, range(looks[look], looks[look + 1]))
        taken[wanted] += 1
        table, is_open = _judged(study, checks, level)
        behind = cells[:, is_open][taken[cells[:, is_open]] == taken[cells[:, is_open]].min(axis=0)]
        wanted = np.unique(behind[taken[behind] < len(looks) - 1])
    numbers = [row.number for row, _ in asked]
    index = [design.members, numbers, list(design.dynamics)]
    keys = pd.MultiIndex.from_product(index, names=["member", "row", "dynamics"])
    bounds = {"expected_low": checks.expected.low, "expected_high": checks.expected.high}
    return table.assign(**bounds).set_index(keys).reset_index()


def _design_for(base: Design, asked: Asked) -> Design:
    treatments = {
        mutant_name(each): each for row, _ in asked for each in (row.mutation, row.versus)
    }
    distinct = dict.fromkeys(question.readout for _, question in asked)
    return replace(
        base,
        sampling=replace(base.sampling, time=asked[0][1].window),
        conditions={row.condition: row.start for row, _ in asked},
        treatments={**base.treatments, **treatments},
        readouts={str(k): readout for k, readout in enumerate(distinct)},
    )


def _checks(design: Design, asked: Asked) -> _Checks:
    members, conditions, mutants, laws = design.shape
    condition_of, mutant_of, readout_of = (
        {name: k for k, name in enumerate(names)}
        for names in (design.conditions, design.treatments, design.readouts.values())
    )

    def spread(values: Sequence[object]) -> Array:
        return np.tile(np.repeat(np.array(values), laws), members)

    def places(changes_only: bool) -> Array:
        cases = [
            condition_of[row.condition] * mutants + mutant_of[mutant_name(treatment)]
            for row, _ in asked
            for is_change in [changes_only and row.claim.quantity is Quantity.CHANGE]
            for treatment in [row.versus if is_change else row.mutation]
        ]
        firsts = np.add.outer(np.arange(members) * conditions * mutants, cases) * laws
        return np.add.outer(firsts, np.arange(laws)).ravel()

    bounds = zip(*(question.expected for _, question in asked), strict=True)
    return _Checks(
        places=np.stack([places(False), places(True)]),
        readouts=spread([readout_of[question.readout] for _, question in asked]),
        quantities=spread([row.claim.quantity for row, _ in asked]),
        expected=Expected(*map(spread, bounds)),
    )


def _judged(study: Study, checks: _Checks, level: float) -> tuple[pd.DataFrame, Array]:
    """A row for each check; and whether more runs could decide it."""
    design, count = study.design, checks.places.shape[1]
    cases, where = np.unique(checks.places // len(design.dynamics), return_inverse=True)
    failures = np.array([study.failure_of(design.key_of(case)) for case in cases.tolist()], object)
    own, other = failures[where.reshape(2, -1)]
    errors = np.where(own == "", other, own)
    if (cells := study.cells) is None:
        return pd.DataFrame({"error": errors}), np.zeros(count, bool)
    endings = Endings.of(Grid.in_a_row(cells, design.first_setting))
    at = np.searchsorted(cells.places, checks.places).clip(max=len(cells.places) - 1)
    found, runs, lost = _estimates(endings, at, checks, level)

    def verdicts(averages: Averages) -> Array:
        return checks.expected.verdicts(found[averages].low, found[averages].high)

    half, verdict = found[Averages.HALF], verdicts(Averages.HALF)
    columns = half.columns("mean") | {"verdict": verdict, ASSUMES_HALF: assumes_half(verdicts)}
    table = pd.DataFrame(columns | {"runs": runs, UNRESOLVED: lost, "error": errors})
    table = table.where(table["error"] == "").assign(error=errors)
    # However sampling error falls, the unresolved runs may span a bound.
    inner = 2 * half.least - half.low, 2 * half.most - half.high
    is_hopeless = (inner[0] < inner[1]) & (checks.expected.verdicts(*inner) == UNDECIDED)
    return table, (verdict == UNDECIDED) & (errors == "") & ~is_hopeless


def _estimates(
    endings: Endings, at: Array, checks: _Checks, level: float
) -> tuple[Mapping[Averages, Estimate], Array, Array]:
    """Of what each check is about. With them come its fewest runs, and its unresolved share."""
    means, is_change = endings.means(), checks.is_change
    own, other = (_picked(means, cells, checks.readouts) for cells in at)
    is_share, shares = checks.quantities == Quantity.OSCILLATING, None
    if is_share.any():
        shares = _picked(endings.oscillating(), at[0], checks.readouts).estimate(level)
    found = {}
    for averages in Averages:
        estimate = own.estimate(level, averages)
        if is_change.any():
            change = estimate - other.estimate(level, averages)
            change = change.apply(lambda values: np.where(at[0] == at[1], 0.0, values))
            estimate = Estimate(*np.where(is_change, change, estimate))
        found[averages] = Estimate(*np.where(is_share, shares, estimate)) if shares else estimate
    return found, np.minimum(own.runs, other.runs), np.maximum(own.unresolved, other.unresolved)


def _picked(sample: Sample, cells: Array, readouts: Array) -> Sample:
    """From the sample of some cells in a row, one read-out of each of those cells."""
    shape = sample.total.shape

    def pick(values: Array | float) -> Array:
        return np.broadcast_to(values, shape).reshape(-1, shape[-1])[cells, readouts]

    span = Span(*map(pick, sample.span))
    picked = sample.apply(pick)
    return replace(
        picked, span=span, extremes=tuple(replace(e, span=span) for e in picked.extremes)
    )
