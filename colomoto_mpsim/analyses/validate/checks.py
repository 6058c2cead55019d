"""Which cells each check reads, and its figures and verdict from the runs that those have."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.validate.table import BASELINE
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.estimates import Averages, Estimate, Sample, Span
from colomoto_mpsim.results.stats.verdicts import (
    ASSUMES_HALF,
    UNDECIDED,
    Expected,
    Flags,
    assumes_half,
    is_unanimous,
)
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.expectations import Expectation, Quantity, Question
from colomoto_mpsim.studies.runner import Study

Asked = Sequence[tuple[Expectation, Question]]
"""Some rows, each with what it asks of the members."""


class Checks(NamedTuple):
    """Arrays with an entry for each member, row and dynamics, in that order."""

    own: Array  # the place of the check's cell in the design
    baseline: Array  # that of the cell which a change is measured from; or else its own again
    readout: Array  # the position among the design's read-outs
    quantity: Array
    expected: Expected

    @classmethod
    def of(cls, design: Design, asked: Asked) -> "Checks":
        rows = [row for row, _ in asked]
        questions = [question for _, question in asked]
        readouts = _positions(list(design.readouts.values()))

        def for_each_check(by_row: Sequence[object]) -> Array:
            return np.tile(np.repeat(np.array(by_row), len(design.dynamics)), len(design.members))

        baselines = [row.versus_mutant if row.is_change else row.mutant for row in rows]
        fields = zip(*(question.expected for question in questions), strict=True)
        return cls(
            own=_places(design, rows, [row.mutant for row in rows]),
            baseline=_places(design, rows, baselines),
            readout=for_each_check([readouts[question.readout] for question in questions]),
            quantity=for_each_check([row.claim.quantity for row in rows]),
            expected=Expected(*map(for_each_check, fields)),
        )

    def only(self, kept: Flags) -> "Checks":
        *arrays, expected = self
        fields = (np.asarray(each)[kept] for each in expected)
        return Checks._make([*(each[kept] for each in arrays), Expected._make(fields)])


def _positions(names: Sequence[object]) -> dict[object, int]:
    return {name: position for position, name in enumerate(names)}


def _places(design: Design, rows: Sequence[Expectation], mutants: Sequence[str]) -> Array:
    """For each check, the place of the cell that has its row's start and its row's mutant."""
    condition_at = _positions(list(design.conditions))
    mutant_at = _positions(list(design.treatments))
    member, row, dynamics = np.indices([len(design.members), len(rows), len(design.dynamics)])
    condition = np.array([condition_at[each.condition] for each in rows])[row]
    mutant = np.array([mutant_at[each] for each in mutants])[row]
    return np.ravel_multi_index((member, condition, mutant, dynamics), design.shape).ravel()


def judge(study: Study, checks: Checks, level: float) -> tuple[pd.DataFrame, Flags]:
    """A table with the figures of each check; and for each, whether more runs could decide it."""
    errors = _errors(study, checks)
    has_answer = errors == ""
    if (cells := study.cells) is None:
        return pd.DataFrame({"verdict": UNDECIDED, "error": errors}), has_answer

    def read(sample: Sample, places: Array) -> Sample:
        # A cell that failed is missing. It reads a neighbour's figures, which are dropped below.
        positions = np.searchsorted(cells.places, places).clip(max=len(cells.places) - 1)
        return _picked(sample, positions, checks.readout)

    endings = Endings.of(Grid.in_a_row(cells, study.design.first_setting))
    means = endings.means()
    own = read(means, checks.own)
    baseline = read(means, checks.baseline)
    most_runs = study.design.sampling.runs

    def is_final(sample: Sample) -> Flags:
        return np.asarray(is_unanimous(sample) & (sample.runs == most_runs))

    estimates = {each: _mean_or_change(own, baseline, checks, level, each) for each in Averages}
    stands_for_value = is_final(own) & is_final(baseline)
    if (is_share := checks.quantity == Quantity.OSCILLATING).any():
        moving = read(endings.oscillating(), checks.own)
        shares = moving.estimate(level)
        estimates = {each: _where(is_share, shares, estimates[each]) for each in Averages}
        stands_for_value = np.where(is_share, is_final(moving), stands_for_value)

    def verdicts(averages: Averages) -> Array:
        estimate = estimates[averages]
        low = np.where(stands_for_value, estimate.least, estimate.low)
        high = np.where(stands_for_value, estimate.most, estimate.high)
        return checks.expected.verdicts(low, high)

    found = estimates[Averages.HALF]
    table = pd.DataFrame(
        {
            **found.columns("mean"),
            "verdict": verdicts(Averages.HALF),
            ASSUMES_HALF: assumes_half(verdicts),
            "runs": np.minimum(own.runs, baseline.runs),
            UNRESOLVED: np.maximum(own.unresolved, baseline.unresolved),
            BASELINE: np.where(checks.quantity == Quantity.CHANGE, baseline.mean, np.nan),
        }
    )
    is_open = has_answer & (table["verdict"] == UNDECIDED).to_numpy()
    table = table[has_answer].reindex(table.index).assign(error=errors)
    return table, is_open & ~_is_hopeless(found, checks.expected)


def _errors(study: Study, checks: Checks) -> Array:
    """For each check, why one of its cells could not be simulated; or else ``""``."""
    design = study.design

    def failures(places: Array) -> Array:
        cases, case_of = np.unique(places // len(design.dynamics), return_inverse=True)
        reasons = [study.failure_of(design.key_of(case)) for case in cases.tolist()]
        return np.array(reasons, object)[case_of]

    own = failures(checks.own)
    return np.where(own == "", failures(checks.baseline), own)


def _mean_or_change(
    own: Sample, baseline: Sample, checks: Checks, level: float, averages: Averages
) -> Estimate:
    mean = own.estimate(level, averages)
    is_change = checks.quantity == Quantity.CHANGE
    if not is_change.any():
        return mean
    change = mean - baseline.estimate(level, averages)
    # A cell's change from itself is exactly 0, and no difference of independent samples.
    change = change.apply(lambda values: np.where(checks.own == checks.baseline, 0.0, values))
    return _where(is_change, change, mean)


def _where(holds: Flags, chosen: Estimate, other: Estimate) -> Estimate:
    return Estimate(*np.where(holds, chosen, other))


def _is_hopeless(found: Estimate, expected: Expected) -> Flags:
    """Where the unresolved runs alone leave a check undecided, however sampling error falls.

    With endless runs an interval would shrink to ``least`` and ``most``. Sampling error may have
    put those too far apart, so it is taken inwards here.
    """
    low = found.least + (found.least - found.low)
    high = found.most - (found.high - found.most)
    return np.asarray((low < high) & (expected.verdicts(low, high) == UNDECIDED))


def _picked(sample: Sample, cells: Array, readouts: Array) -> Sample:
    """From the sample of some cells in a row, one read-out of each of those cells."""
    shape = sample.total.shape

    def pick(values: Array | float) -> Array:
        return np.broadcast_to(values, shape).reshape(-1, shape[-1])[cells, readouts]

    span = Span(*map(pick, sample.span))
    picked = sample.apply(pick)
    extremes = tuple(replace(each, span=span) for each in picked.extremes)
    return replace(picked, span=span, extremes=extremes)
