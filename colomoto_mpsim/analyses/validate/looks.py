"""Giving runs to the cells, look by look, until their checks are decided."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.validate.checks import Asked, Checks, judge
from colomoto_mpsim.analyses.validate.table import WILD_TYPE_PASSES
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.engine.kernels.vectors import LANES
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.verdicts import PASS, Flags
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.expectations import Expectation, Question
from colomoto_mpsim.studies.runner import Study
from colomoto_mpsim.studies.treatments import Treatment

_LEAST_GROWTH = 1.5  # a look that added fewer runs would cost every interval more than it gained


def runs_at_looks(most_runs: int) -> list[int]:
    """How many runs a cell has after each look. They double from one batch of the lanes."""
    totals = []
    runs = LANES
    while runs * _LEAST_GROWTH <= most_runs:
        totals.append(runs)
        runs *= 2
    return [*totals, most_runs]


def possible_intervals(rows: Sequence[Expectation], most_runs: int) -> int:
    """How many intervals those rows could ever have, in one member and under one dynamics.

    A mean has one for each look. The two cells of a change need not have had equally many looks,
    so it has looks² intervals.
    """
    looks = len(runs_at_looks(most_runs))
    return sum(looks**2 if row.is_change else looks for row in rows)


def check_rows(base: Design, asked: Asked, level: float, bar: Progress) -> pd.DataFrame:
    """The figures and verdicts of rows that ask the same of all the members, at one time."""
    controls, control_of = _controls(asked)
    table = _look_until_decided(base, [*asked, *controls], level, bar)
    # Within each member's part of the table, the controls follow the rows.
    positions = np.arange(len(table)).reshape(len(base.members), -1, len(base.dynamics))
    of_rows = positions[:, : len(asked)].ravel()
    of_controls = positions[:, control_of].ravel()
    passes = (table["verdict"] == PASS).to_numpy()
    mutated = [row.number for row, _ in asked if row.mutants]
    table = table.iloc[of_rows]
    return table.assign(**{WILD_TYPE_PASSES: passes[of_controls] & table["row"].isin(mutated)})


def _controls(asked: Asked) -> tuple[Asked, list[int]]:
    """The controls to add after the rows; and for each row, the position of its control among all.

    Rows that are the same once their mutations are erased share one. A row with none is its own.
    """
    keys = [(row.condition, row.claim.quantity, question) for row, question in asked]
    positions = {keys[k]: k for k, (row, _) in enumerate(asked) if not row.mutants}
    controls: list[tuple[Expectation, Question]] = []
    for key, (row, question) in zip(keys, asked, strict=True):
        if key not in positions:
            positions[key] = len(asked) + len(controls)
            controls.append((replace(row, mutation=Treatment(), versus=Treatment()), question))
    return controls, [positions[key] for key in keys]


def _look_until_decided(base: Design, asked: Asked, level: float, bar: Progress) -> pd.DataFrame:
    """A table of the checks: by member, row and dynamics."""
    design = _design_for(base, asked)
    checks = Checks.of(design, asked)
    with design.sampling.scheduler() as scheduler:
        study = Study(design, scheduler=scheduler)
        looks = _Looks(study, checks)
        wanted = looks.every_cell()
        is_open = np.ones(len(checks.own), bool)
        while len(wanted):
            looks.take(wanted, bar)
            with_new_runs = looks.checks_of(wanted)
            _, is_open[with_new_runs] = judge(study, checks.only(with_new_runs), level)
            wanted = looks.cells_for(is_open)
    table, _ = judge(study, checks, level)
    keys = pd.MultiIndex.from_product(
        [design.members, [row.number for row, _ in asked], list(design.dynamics)],
        names=["member", "row", "dynamics"],
    )
    table = table.assign(expected_low=checks.expected.low, expected_high=checks.expected.high)
    return table.set_index(keys).reset_index()


def _design_for(base: Design, asked: Asked) -> Design:
    """Every start with every mutant, and every read-out. Only the cells of checks get runs."""
    mutants = {name: each for row, _ in asked for name, each in row.mutants.items()}
    readouts = dict.fromkeys(question.readout for _, question in asked)
    _, first_question = asked[0]
    return replace(
        base,
        sampling=replace(base.sampling, time=first_question.window),
        conditions={row.condition: row.start for row, _ in asked},
        treatments={**base.treatments, **mutants},
        readouts={str(position): readout for position, readout in enumerate(readouts)},
    )


class _Looks:
    """How many looks each cell has had. Cells are numbered here in the order of their places."""

    def __init__(self, study: Study, checks: Checks) -> None:
        self._study = study
        self._places, cells = np.unique([checks.own, checks.baseline], return_inverse=True)
        self._cells_of_checks = cells.reshape(2, -1)  # their own, and then their baselines
        self._taken = np.zeros(len(self._places), int)
        self._runs_after = [0, *runs_at_looks(study.design.sampling.runs or 0)]

    def every_cell(self) -> Array:
        return np.arange(len(self._places))

    def take(self, cells: Array, bar: Progress) -> None:
        """Give each of those cells its next look."""
        design = self._study.design
        bar.expect(len(cells), 0)
        for taken in np.unique(self._taken[cells]).tolist():
            alike = cells[self._taken[cells] == taken]
            new_runs = range(self._runs_after[taken], self._runs_after[taken + 1])
            # Packed cells are faster, but their digits depend on which others are in the look.
            # Only the first look has the same cells whatever the rows expect.
            design.sampling = replace(design.sampling, packed=taken == 0)
            self._study.run(self._places[alike], bar, new_runs)
        self._taken[cells] += 1

    def checks_of(self, cells: Array) -> Flags:
        """The checks that read any of those cells."""
        return np.asarray(np.isin(self._cells_of_checks, cells).any(axis=0))

    def cells_for(self, is_open: Flags) -> Array:
        """The cells that need another look, for the sake of those checks.

        Of a change's two cells that is the one with fewer runs, whose error is the greater.
        """
        cells = self._cells_of_checks[:, is_open]
        taken = self._taken[cells]
        is_behind = taken == taken.min(axis=0)
        has_looks_left = taken < len(self._runs_after) - 1
        return np.unique(cells[is_behind & has_looks_left])
