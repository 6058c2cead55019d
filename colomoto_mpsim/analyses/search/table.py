"""The listed sets of a search, with their figures from the fresh screen."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.stats.axes import Array, Axis
from colomoto_mpsim.results.stats.estimates import Averages, Estimate, corrected
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF, assumes_half
from colomoto_mpsim.results.tables.page_columns import HAS_NO_PATH, IS_OWN
from colomoto_mpsim.results.tables.rows import Measure

BEST_PART = "best_part"
_WILD_TYPE = 0  # its place among the mutants of a screen


class ListedSets:
    """A screen's ``measure`` of the listed ``sets`` and their parts, read for what was ``asked``.

    Inside, figures are turned so that lower is better. A *setting* is a condition and a dynamics.
    An unresolved run counts at its least favourable value.
    """

    def __init__(
        self, measure: Measure, sets: Sequence[Mapping[str, Any]], asked: Mapping[str, Any]
    ) -> None:
        self._measure = measure
        self._grid = measure.grid
        self._sets = sets
        self._asked = asked
        self._sign = 1 if asked["goal"] == "down" else -1
        self._places = {name: k for k, name in enumerate(self._grid.mutants)}
        self._own = np.array([self._places[each["name"]] for each in sets], int)
        self._sample = measure.sample.pooled()
        settings = len(self._grid.conditions) * len(self._grid.dynamics)
        self._intervals = max(len(sets), 1) * settings

    def _turned(self, found: Estimate) -> Estimate:
        if self._sign > 0:
            return found
        return Estimate(-found.mean, -found.most, -found.least, -found.high, -found.low)

    def _estimate(self, averages: Averages = Averages.HALF) -> Estimate:
        level = corrected(self._asked["confidence"], self._intervals)
        return self._turned(self._sample.estimate(level, averages))

    def _turned_back(self, values: Array) -> Array:
        return self._sign * values + 0.0  # which makes 0.0 of -0.0

    def ranked(self) -> pd.DataFrame:
        """Best first, with the columns that only pages show."""
        own = self._own
        found = self._estimate()
        values = _worst(found.most)
        hopes = _worst(found.least)  # a part gets the benefit of its unresolved runs
        best_parts = [
            min((self._places[name] for name in each["parts"]), key=lambda place: hopes[place])
            for each in self._sets
        ]
        is_untreated = own == _WILD_TYPE
        gains = np.where(is_untreated, 0, hopes[best_parts] - values[own])
        changes = np.where(is_untreated, 0, _worst(_change(found).most)[own])
        ends = [self._turned_back(_worst(bound)[own]) for bound in (found.low, found.high)]
        columns = {
            "mutant": [each["name"] for each in self._sets],
            "size": np.array([each["size"] for each in self._sets], int),
            "worst_mean": self._turned_back(values[own]),
            "ci_low": np.minimum(*ends),
            "ci_high": np.maximum(*ends),
            "worst_change": self._turned_back(changes),
            "gain": gains,
            ASSUMES_HALF: self._assumes_half(values[own], gains, best_parts),
            BEST_PART: [self._grid.mutants[place] for place in best_parts],
            HAS_NO_PATH: self._measure.has_no_path.ravel()[own],
            IS_OWN: self._measure.is_own.ravel()[own],
        }
        if self._grid.lost.any():
            columns[UNRESOLVED] = _worst(self._sample.unresolved)[own]
        order = np.lexsort([columns["size"], values[own].round(12)])
        return pd.DataFrame(columns).iloc[order].reset_index(drop=True)

    def _assumes_half(self, values: Array, gains: Array, best_parts: Sequence[int]) -> Array:
        """Whether other time averages could undo what is claimed of each set."""
        own = self._own
        tolerance = self._asked["tolerance"]
        target = self._sign * self._asked.get("target", self._sign * np.inf)

        def claims(averages: Averages) -> Array:
            found = self._estimate(averages)
            at_worst = _worst(found.most)[own]
            is_about_its_value = at_worst - values <= tolerance
            reaches_target = at_worst <= target + tolerance
            beats_its_part = (gains <= 0) | (at_worst < _worst(found.least)[best_parts])
            does_no_harm = (own == _WILD_TYPE) | (_worst(_change(found).most)[own] <= tolerance)
            return np.array([is_about_its_value, reaches_target, beats_its_part, does_no_harm])

        return np.asarray(assumes_half(claims).any(axis=0))

    def oscillating_rivals(self) -> list[str]:
        """The mutants whose values rest on the half, and with which other sets were compared."""
        if "target" in self._asked:
            return []
        # Every set of a full list is better than the wild type, which then decides nothing.
        is_full = len(self._own) == self._asked["top"]
        rivals = [*self._own] if is_full else [_WILD_TYPE, *self._own]
        swings = _worst(self._estimate(Averages.EVERY).most) - _worst(self._estimate().most)
        return [self._grid.mutants[k] for k in rivals if swings[k] > self._asked["tolerance"]]

    def harms(self) -> pd.DataFrame:
        """Where a listed set is known to move the read-out away from the goal.

        There is a row for each such set and condition, with the dynamics under which it does most.
        """
        found = self._estimate()
        change = _change(found).apply(_by_mutant)
        means = self._turned_back(_by_mutant(found.mean))
        harm = np.where(change.low > 0, change.least, 0)
        rows = []
        for place in self._own.tolist():
            for k, condition in enumerate(self._grid.conditions):
                if harm[place, k].any():
                    worst = harm[place, k].argmax()
                    names = self._grid.mutants[place], condition, self._grid.dynamics[worst]
                    rows.append((*names, means[_WILD_TYPE, k, worst], means[place, k, worst]))
        return pd.DataFrame(rows, columns=["mutant", "condition", "dynamics", "wild_type", "mean"])

    def harmed_members(self) -> dict[str, list[str]]:
        """By listed set, the members of an ensemble in which it is known to do that."""
        members = np.array(self._grid.members, object)
        if len(members) == 1:
            return {}
        sample = self._measure.sample
        level = corrected(self._asked["confidence"], self._intervals * len(members))
        change = _change(self._turned(sample.estimate(level)))
        is_harmed = (change.low > 0) & sample.is_present
        in_order = np.moveaxis(is_harmed, [Axis.MUTANT, Axis.MEMBER], [0, 1])
        by_member = np.asarray(in_order.reshape(len(self._places), len(members), -1).any(axis=2))
        return {
            self._grid.mutants[place]: members[by_member[place]].tolist()
            for place in self._own.tolist()
            if by_member[place].any()
        }

    def worst_means(self) -> pd.DataFrame:
        """By mutant and dynamics, the least favourable mean over the conditions."""
        worst = _by_mutant(self._turned(self._sample.as_found()).most).max(axis=1)
        return pd.DataFrame(self._turned_back(worst), self._grid.mutants, self._grid.dynamics)


def _change(found: Estimate) -> Estimate:
    return found - found.at(Axis.MUTANT, [_WILD_TYPE])


def _by_mutant(values: Array) -> Array:
    """Pooled figures of one read-out, by mutant, condition and dynamics."""
    axes = [Axis.MUTANT, Axis.CONDITION, Axis.VARIANT]
    return np.moveaxis(values, axes, [0, 1, 2]).reshape([values.shape[axis] for axis in axes])


def _worst(values: Array) -> Array:
    """By mutant, the greatest of its figures over the settings."""
    return np.asarray(_by_mutant(values).max(axis=(1, 2)))


def requirement_table(
    records: Sequence[Mapping[str, Any]], rows: Sequence[Mapping[str, Any]]
) -> pd.DataFrame:
    """The listed sets' figures on the ``rows`` of require, from the ``records`` of the rechecks."""
    names = ["mutant", "requirement", "condition", "dynamics"]
    figures = ["mean", "ci_low", "ci_high", UNRESOLVED, ASSUMES_HALF, IS_OWN, "failing_members"]
    table = pd.DataFrame(list(records), columns=names + figures)
    table["requirement"] = [requirement_in_words(rows[k]) for k in table["requirement"]]
    return table.astype({ASSUMES_HALF: bool, IS_OWN: bool})


def requirement_in_words(row: Mapping[str, Any]) -> str:
    case = ", ".join(row[key] for key in ("model", "start", "mutation") if key in row)
    where = f" in {case}" if case else ""
    when = f" at time {row['time']}" if "time" in row else ""
    return f"{row['readout']} {row['expected']}{where}{when}"
