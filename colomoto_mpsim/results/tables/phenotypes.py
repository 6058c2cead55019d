"""Rows that are phenotypes, with warnings for those whose figures would mislead."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import Advice, excerpt, warn
from colomoto_mpsim.model.phenotypes import OTHER, PhenotypeSet
from colomoto_mpsim.model.readouts import Readout, ReadoutSet
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.tables.rows import PHENOTYPE, Measure, Rows

_NAMED_IN_A_WARNING = 3


class PhenotypeRows(Rows):
    kind = PHENOTYPE

    def __init__(self, grid: Grid, phenotypes: PhenotypeSet) -> None:
        super().__init__(grid)
        used = sorted({name for rule in phenotypes.readouts.probes for name in rule.regulators})

        def read(setting: Setting) -> ReadoutSet:
            setting.components.check_distinct(used)  # a member may lack one
            return phenotypes.readouts

        self._phenotypes, self.endings = phenotypes, Endings.read(grid, read)
        self._classes = phenotypes.classify(self.endings.probed)

    def _measure(self) -> Measure:
        names = self._phenotypes.names
        sample = self.endings.classes(self._classes, len(names))
        return Measure(self.grid, names, sample, self._rules(names))

    def _rules(self, names: Sequence[str]) -> Mapping[str, Readout]:
        return self._phenotypes.readouts.only(names).named

    def only(self, name: str) -> Measure:
        """The measure of one phenotype."""
        counts = self.measure.sample.total.take([self._phenotypes.names.index(name)], Axis.ROW)
        return Measure(self.grid, [name], self.grid.sample_of(counts), self._rules([name]))

    def is_asked_for(self, names: Sequence[str]) -> ArrayLike:
        return [name != OTHER for name in names]

    def with_warnings(self) -> "PhenotypeRows":
        """These rows, after a warning of phenotypes that overlap and of rules that oscillate."""
        phenotypes, classes = self._phenotypes, self._classes
        names, matches = phenotypes.names, phenotypes.matches(self.endings.probed)
        is_meant_to_move = np.array([name in phenotypes.oscillating for name in names])[classes]
        hidden, moving = [], []
        for rank, name in enumerate(phenotypes.rules):
            if len(winners := classes[matches[:, rank] & (classes < rank)]):
                hidden.append(f"{excerpt(names[winners.min()])} hides {excerpt(name)}")
            rule_moves = self.endings.probes_of(name)[:, 0] == FREE
            if (rule_moves & (classes > rank) & ~is_meant_to_move).any():
                moving.append(excerpt(name))
        if hidden:
            warn(
                "the phenotypes overlap, and an attractor counts only for the first that holds: "
                f"{first_few(hidden, _NAMED_IN_A_WARNING)}. To count each by itself, use readouts",
                advice=[Advice.READOUTS],
            )
        if moving:
            warn(
                f"the rule of {first_few(moving, _NAMED_IN_A_WARNING)} oscillates on some "
                "attractors, which do not count for that phenotype, since it must hold throughout. "
                "To see oscillations, use readouts",
                advice=[Advice.READOUTS],
            )
        return self


def warn_of_phenotypes(grid: Grid, phenotypes: PhenotypeSet | None) -> None:
    if phenotypes is not None:
        PhenotypeRows(grid, phenotypes).with_warnings()
