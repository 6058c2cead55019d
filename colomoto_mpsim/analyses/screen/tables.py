"""The tables that a screen gives: of its cells, its effects, its rankings and its pairs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from colomoto_mpsim.aliases import Phenotypes, Readouts
from colomoto_mpsim.analyses.screen import ranking, synergy
from colomoto_mpsim.analyses.screen.effects import effects_of
from colomoto_mpsim.analyses.screen.members import ScreenOfMembers
from colomoto_mpsim.analyses.screen.ranking import Ranking
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.stats.verdicts import TOLERANCE
from colomoto_mpsim.results.tables import choice
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.attractors import AttractorRows
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.page_columns import published
from colomoto_mpsim.results.tables.phenotypes import PhenotypeRows
from colomoto_mpsim.results.tables.rows import Measure, Rows

PhenotypesOrAttractors = Phenotypes | bool | None


class ScreenTables(ScreenOfMembers):
    """The part of `Screen` that gives tables."""

    _phenotypes: PhenotypeSet | None
    _parts: Mapping[str, Sequence[Any]]  # each mutant's changes, as `Makeup` numbers them

    @cached_property
    def _attractors(self) -> AttractorRows:
        return AttractorRows(self._grid)

    def _rows(self, phenotypes: Any, readouts: Any, or_outputs: bool = False) -> Rows:
        """The rows that a call asks for. ``or_outputs`` takes the outputs for want of others."""
        asked = choice.asked_for(self._grid, phenotypes, readouts)
        return asked or choice.rows_of(self._grid, self._phenotypes, or_outputs)

    @explained
    def to_dataframe(
        self,
        phenotypes: PhenotypesOrAttractors = None,
        *,
        readouts: Readouts | None = None,
        confidence: float = CONFIDENCE,
    ) -> pd.DataFrame:
        """Tabulate every cell of the screen, without pooling any members.

        Parameters
        ----------
        phenotypes/screen

        Returns
        -------
        pandas.DataFrame
            First ``member`` and ``condition`` if there are any, ``mutant`` and ``dynamics``. Then,
            for a ``readout``, the columns of `activity` and ``unresolved``; or, for a ``phenotype``
            or an ``attractor``, its ``probability``, ``ci_low``, ``ci_high`` and ``count``. Last
            come ``runs`` and ``error``, which says why a mutant failed.

            Phenotypes and attractors end with ``"unresolved"``. A mutant lists its own attractors
            and the wild type's.

        See Also
        --------
        Screen.robustness : The changes from the wild type.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> table = study.to_dataframe(readouts="growth")
        >>> table.groupby("mutant")["mean"].max().to_dict()
        {'a%0': 0.0, 'wild type': 1.0}
        """
        return self._each_cell(self._rows(phenotypes, readouts), confidence)

    @explained
    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tell how likely each read-out is to end on, in each mutant and dynamics.

        Returns
        -------
        pandas.DataFrame
            ``mutant``, ``dynamics``, ``readout``, the probabilities ``on``, ``oscillating`` and
            ``off``, the ``mean``, and its bounds ``ci_low`` and ``ci_high``. An ensemble is pooled,
            and ``members`` counts those that have the mutant.

        See Also
        --------
        Propensities.activity : What the columns mean.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.activity().query("dynamics == 'asynchronous'")["on"].tolist()
        [1.0, 0.0]
        """
        return ReadoutRows.of(self._grid, readouts).figures(confidence, pooled=True)

    @explained
    def fates(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Tell how likely each fate is, in each mutant and dynamics.

        Returns
        -------
        pandas.DataFrame
            ``mutant``, ``dynamics``, ``fate``, ``probability``, ``ci_low`` and ``ci_high``. An
            ensemble is pooled.

        See Also
        --------
        Propensities.fates : How fates are named.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.fates().query("probability == 1").groupby("mutant")["fate"].first().to_dict()
        {'a%0': 'none', 'wild type': 'growth'}
        """
        return FateRows(Endings.of(self._grid, readouts)).figures(confidence)

    @explained
    def attractor_table(self, *, levels: bool = False) -> pd.DataFrame:
        """Spell out the attractors that the other tables name.

        Returns
        -------
        pandas.DataFrame
            A row for each ``attractor``, with its ``kind`` and a column for each component.

        See Also
        --------
        Screen.to_dataframe : Their probabilities.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.attractor_table().loc["a growth"].to_dict()
        {'kind': 'fixed point', 'a': 1, 'growth': 1}
        """
        return self._attractors.components(levels)

    @explained
    def robustness(
        self,
        phenotypes: PhenotypesOrAttractors = None,
        *,
        readouts: Readouts | None = None,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Judge each mutant's change from the wild type, across the dynamics.

        Parameters
        ----------
        phenotypes/screen

        Returns
        -------
        pandas.DataFrame
            A row for each ``mutant``, ``readout`` (or ``phenotype``, or ``attractor``) and
            ``dynamics``, with these columns:

            - ``wild_type``, then the mutant's ``mean`` or ``probability``, and the ``change``;
            - ``ci_low`` and ``ci_high``, which bound the changes of all the rows together;
            - ``verdict``: ``"same direction"`` under every dynamics, ``"depth-sensitive"``,
              ``"no effect"`` if every change is within ``tolerance``, or ``"undecided"`` if the
              runs are too few to tell; and the ``direction`` of the change;
            - ``permissive_only``, for what the mutant reaches only beyond depth 1;
            - for read-outs, the shares ``wild_type_oscillating`` and ``oscillating``;
            - ``assumes_half``, which marks, with a warning, the verdicts that other time averages
              of an oscillation could change;
            - for an ensemble, ``agreement``, the share of members whose change has the pooled
              sign, and the number of ``members``. ``members_up`` and ``members_down`` count those
              whose own change is significant and over the tolerance, under some dynamics;
            - ``deep_only``, for a change that is past the tolerance beyond depth 1 and shown to be
              small at depth 1. A screen that lacks either kind of dynamics has no such column.

        See Also
        --------
        Screen.ranking : One row for each mutant, best first.
        Screen.plot_effects : The same, as a heat map.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> study = mpsim.screen({"a": "a", "growth": "a"}, ["a"], ["a%0"])
        >>> study.robustness(readouts="growth").loc[:0, ["mutant", "change", "verdict"]]
          mutant  change         verdict
        0    a%0    -1.0  same direction
        """
        return published(effects_of(self._rows(phenotypes, readouts), confidence, tolerance).table)

    @explained
    def permissive_only(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """Find the attractors that each mutant reaches only beyond depth 1.

        No run reached them at depth 1, and significantly more did under a deeper dynamics. These
        claims hold all together at ``confidence``.

        Returns
        -------
        pandas.DataFrame
            ``mutant``, ``attractor``, and a column of probabilities for each deeper dynamics.

        See Also
        --------
        depth_profile : The least depth that reaches each.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a", "c": "(!a & b) | c"}
        >>> study = mpsim.screen(rules, [], ["b%0"], seed=1)
        >>> study.permissive_only()[["mutant", "attractor"]]
              mutant attractor
        0  wild type     a b c
        """
        return self._attractors.only_deep(confidence)

    def _measure(self, readout: Any) -> Measure:
        """One read-out, or one of the screen's phenotypes."""
        own = self._phenotypes
        if own is not None and isinstance(readout, str) and readout in own.names:
            return PhenotypeRows(self._grid, own).only(readout)
        measure = ReadoutRows.of(self._grid, readout).measure
        if len(measure.names) > 1:
            raise MPSimError(f"name one read-out, such as {measure.names[0]!r}")
        return measure

    @explained
    def ranking(
        self,
        readout: str | Score,
        goal: str = "down",
        *,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Order the mutants, best first at moving a read-out down or up.

        Returns
        -------
        pandas.DataFrame
            A row for each ``mutant``, with these columns:

            - ``worst_change``: the least helpful change from the wild type over the dynamics and
              conditions, with any unresolved run counted against the mutant;
            - ``ci_low`` and ``ci_high``, which bound it for all the mutants together;
            - ``mean_change`` and ``best_change``, less what unresolved runs could explain;
            - ``verdict``, ``direction`` and ``assumes_half``, as in `robustness`. The verdict is
              ``"condition-sensitive"`` where only the conditions disagree;
            - for an ensemble, ``agreement``, ``members``, ``members_up`` and ``members_down``;
            - ``deep_only``, as in `robustness`. At depth 1, the change is small in every condition.

        See Also
        --------
        Screen.plot_ranking : The same, as a plot.
        Screen.synergy : What pairs do beyond their single mutants.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": "a", "b": "b", "growth": "a | b"}
        >>> study = mpsim.screen(rules, ["a", "b"], ["a%0", "b%0", "a%0 b%0"])
        >>> study.ranking("growth", "down").loc[:0, ["mutant", "worst_change", "verdict"]]
            mutant  worst_change         verdict
        0  a%0 b%0          -1.0  same direction
        """
        return published(self._ranking(readout, goal, confidence, tolerance).table)

    def _ranking(self, readout: Any, goal: str, confidence: float, tolerance: float) -> Ranking:
        return ranking.ranking(self._measure(readout), goal, confidence, tolerance)

    @explained
    def synergy(
        self,
        readout: str | Score,
        goal: str = "down",
        reference: str = "hsa",
        *,
        confidence: float = CONFIDENCE,
        tolerance: float = TOLERANCE,
    ) -> pd.DataFrame:
        """Tell what each pair does beyond its two single mutants, best first.

        The screen must have the pair and both of its single mutants. A larger set counts as a pair
        of its parts, and must beat every split into two that the screen has.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, as ``mutant``, and each ``dynamics``, with these columns:

            - ``first`` and ``second``, the single mutants, or the split that is hardest to beat;
            - the pair's ``mean``, the ``expected`` one, and the ``excess`` of the one over the
              other;
            - ``ci_low`` and ``ci_high``, which bound the excess;
            - ``verdict``: ``"synergy"`` or ``"antagonism"`` where that holds under every dynamics,
              and else as in `robustness`; with ``direction`` and ``assumes_half``.

        See Also
        --------
        double_mutants : Every pair.
        Screen.plot_synergy : The same, as a plot.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": "a", "b": "b", "growth": "a | b"}
        >>> study = mpsim.screen(rules, ["a", "b"], ["a%0", "b%0", "a%0 b%0"])
        >>> study.synergy("growth").loc[:0, ["mutant", "excess", "verdict"]]
            mutant  excess  verdict
        0  a%0 b%0    -1.0  synergy
        """
        return published(self._synergy(readout, goal, reference, confidence, tolerance))

    def _synergy(
        self, readout: Any, goal: str, reference: str, confidence: float, tolerance: float
    ) -> pd.DataFrame:
        return synergy.synergy(
            self._measure(readout),
            self._parts,
            goal=goal,
            reference=reference,
            confidence=confidence,
            tolerance=tolerance,
        )
