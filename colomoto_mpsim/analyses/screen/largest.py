"""The largest effects on a screen's page: the depth-sensitive ones first, and then the others."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from colomoto_mpsim.analyses.screen import changes
from colomoto_mpsim.analyses.screen.changes import NAME_WIDTH
from colomoto_mpsim.analyses.screen.effects import Effects, has_responders
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.pages.shortening import as_many_as_fit, with_short_names
from colomoto_mpsim.results.stats.verdicts import DEPTH_SENSITIVE
from colomoto_mpsim.results.tables.page_columns import IS_OWN

_EFFECT_WIDTH = 64  # a mutant and its read-out
_SHARED_WIDTH = 44  # of the names of the mutants that share a row
_LINES_A_ROW = 3  # for those names; any more are only counted
_SIZE = "size"


class _EffectRows(NamedTuple):
    """Effects, largest first, laid out so that mutants with the same figures share a row."""

    effects: pd.DataFrame
    rows: list[tuple[list[int], pd.DataFrame]]  # each with its effects' labels and its lines

    def first(self, room: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The lines of as many rows as fit in so many, and the effects that those show."""
        lines = []
        shown = []
        for labels, own in self.rows:
            if (room := room - len(own)) < 0:
                break
            lines.append(own)
            shown += labels
        return pd.concat(lines) if lines else pd.DataFrame(), self.effects.loc[shown]

    @property
    def lines(self) -> int:
        return sum(len(own) for _, own in self.rows)


class Largest:
    """A screen's effects, laid out once, for a page that may try several sizes."""

    def __init__(self, effects: Effects, dynamics: Sequence[str], most_lines: int) -> None:
        self._effects = effects
        self._dynamics = dynamics
        self._most_lines = most_lines
        self.judged = changes.judged(effects.table, dynamics)
        found = self._largest_first()
        is_sensitive = found["verdict"] == DEPTH_SENSITIVE
        self._sensitive = self._listing(found[is_sensitive & ~found[IS_OWN]])
        self._others = self._listing(found[~is_sensitive & ~found[IS_OWN]])
        self._own = self._listing(found[found[IS_OWN]])

    @property
    def depth_sensitive(self) -> pd.DataFrame:
        return self._sensitive.effects

    def _largest_first(self) -> pd.DataFrame:
        """The effects that were found, by their greatest change under any dynamics.

        Those that a page would show as equal go by the order of the read-outs, and then by their
        mean change.
        """
        sizes = pd.concat([self._effects.under(title).sizes for title in self._dynamics], axis=1)
        table = self.judged.assign(**{_SIZE: sizes.max(axis=1)})
        keys = pd.DataFrame(
            {
                "greatest": -table[_SIZE].round(2),
                "readout": pd.factorize(table[self._effects.kind.column])[0],
                "mean": -sizes.mean(axis=1),
            }
        )
        return table.loc[keys[table[_SIZE] > 0].sort_values(list(keys), kind="stable").index]

    def _listing(self, found: pd.DataFrame) -> _EffectRows:
        table, kind = self._effects
        names = found.loc[:, : kind.column]
        cells = with_short_names(names, names.shape[1], NAME_WIDTH)
        cells = changes.with_dynamics(cells, table, self._dynamics, "wild_type", kind.value)
        cells.insert(cells.shape[1], "verdict", changes.verdict_words(found), allow_duplicates=True)
        at = names.columns.get_loc("mutant")
        sharing: dict[tuple[str, ...], list[int]] = {}
        for label, row in zip(cells.index, cells.to_numpy().tolist(), strict=True):
            del row[at]
            sharing.setdefault(tuple(row), []).append(label)
        rows = []
        for labels in list(sharing.values())[: self._most_lines]:
            texts = _on_lines(cells.loc[labels].iloc[:, at].tolist())
            lines = cells.loc[labels[:1] * len(texts)]
            lines.iloc[1:] = ""
            lines.isetitem(at, texts)
            rows.append((labels, lines))
        return _EffectRows(found, rows)

    def add_to(self, page: Page, room: int, tolerance: float) -> None:
        """Add so many lines of effects, and a count of the rest."""
        # Each of the two tables has half of the room, and any that the other does not need.
        lines, sensitive = self._sensitive.first(max(room // 2, room - self._others.lines))
        self._add_table(page, lines, len(sensitive), self._sensitive, "depth-sensitive effects")
        room -= len(lines)
        lines, others = self._others.first(room)
        noun = "other effects" if len(sensitive) else "effects"
        self._add_table(page, lines, len(others), self._others, noun)
        room -= len(lines)

        shown = pd.concat([sensitive, others])
        page.add(*changes.verdict_notes(shown, tolerance))
        if len(self.judged) and not (len(shown) or self._own.rows):
            in_the_mean = " in the mean" if has_responders(self.judged).any() else ""
            page.add(f"No effect was found{in_the_mean}.")
        self._add_rest(page, shown)
        page.add(*changes.members_note(self.judged, ["mutant", self._effects.kind.column]))
        self._add_own(page, room)

    @staticmethod
    def _add_table(
        page: Page, lines: pd.DataFrame, shown: int, listing: _EffectRows, noun: str
    ) -> None:
        if not shown:
            return
        total = len(listing.effects)
        which = f"The {shown:,} largest of {total:,} {noun}" if shown < total else noun.capitalize()
        title = f"{which}, by the greatest change under any dynamics (wild type to mutant):"
        page.add_table(lines, title)

    def _add_rest(self, page: Page, shown: pd.DataFrame) -> None:
        rest = pd.concat([self._sensitive.effects, self._others.effects]).drop(shown.index)
        if rest.empty:
            return
        rest = rest.sort_values(_SIZE, ascending=False, kind="stable")
        page.add(f"Not shown: {counted(len(rest), 'effect')} of up to {rest[_SIZE].max():.2f}.")
        if unseen := rest.loc[~rest["mutant"].isin(shown["mutant"]), "mutant"].unique().tolist():
            page.add(f"Mutants that have only those: {as_many_as_fit(unseen, NAME_WIDTH)}.")
        if len(sensitive := rest[rest["verdict"] == DEPTH_SENSITIVE]):
            page.add(f"Depth-sensitive among those: {self._named(sensitive)}.")

    def _add_own(self, page: Page, room: int) -> None:
        """The effects of mutants on what they force: a table if there is room, or else a list."""
        apart = f"Set apart, as the mutant forces the {self._effects.kind.noun} itself"
        lines, shown = self._own.first(room)
        if len(shown) < len(self._own.effects):
            page.add(f"{apart}: {self._named(self._own.effects)}.")
        elif len(shown):
            page.add_table(lines, f"{apart} (wild type to mutant):")

    def _named(self, effects: pd.DataFrame) -> str:
        names = effects["mutant"] + " on " + effects[self._effects.kind.column]
        return as_many_as_fit(names.unique().tolist(), _EFFECT_WIDTH)


def _on_lines(mutants: Sequence[str]) -> list[str]:
    """The names of the mutants that share a row, on a few lines."""
    separator = ";" if any("," in name for name in mutants) else ","
    lines = [mutants[0]]
    for position, name in enumerate(mutants[1:], 1):
        if len(longer := f"{lines[-1]}{separator} {name}") <= _SHARED_WIDTH:
            lines[-1] = longer
        elif len(lines) < _LINES_A_ROW:
            lines[-1] += separator
            lines.append(name)
        else:
            lines[-1] += f" and {len(mutants) - position:,} more"
            break
    return lines
