"""Tables as text for a terminal and as HTML for a notebook."""

import html as markup
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

MAX_ROWS, MAX_COLUMNS = 60, 120
_TEXT_ROWS, _LINE = 40, 100
# Translucent, so that they suit light and dark themes.
_STATE_COLOURS = {True: "rgba(0,158,115,.30)", False: "rgba(240,200,60,.45)"}  # by steadiness


def number(value: float, exact: bool = False) -> str:
    """A probability. One that is not 0 never looks like 0."""
    digits = 9 if exact else 4
    return f"{value:.1e}" if 0 < abs(value) < 10**-digits else f"{value:.{digits}f}"


def percent(share: float) -> str:
    """A share for a sentence. Only the whole is 100 %."""
    return "over 99.99 %" if 0.9999 < share < 1 - 1e-12 else f"{100 * share:.4g} %"


def estimate_columns(
    values: Iterable[float], lows: Iterable[float], highs: Iterable[float], exact: bool
) -> dict[str, list[str]]:
    table = {"probability": [number(value, exact) for value in values]}
    if not exact:
        table["95% interval"] = ranges(lows, highs)
    return table


def ranges(lows: Iterable[float], highs: Iterable[float]) -> list[str]:
    """Intervals, rounded outward so that none looks narrower than it is."""
    rounded = (
        (math.floor(low * 1e4 + 1e-6) / 1e4, math.ceil(high * 1e4 - 1e-6) / 1e4)
        for low, high in zip(lows, highs, strict=True)
    )
    return [f"{low:.4f} {'-' if low >= 0 else 'to'} {high:.4f}" for low, high in rounded]


def _cell(value: Any) -> str:
    text = number(value) if isinstance(value, float) else str(value)
    return text if text.isprintable() else repr(text)


def text_table(columns: Mapping[str, Sequence[Any]] | pd.DataFrame) -> str:
    """Columns aligned on the left under their titles."""
    cells = [[_cell(title), *map(_cell, values)] for title, values in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    rows = zip(*cells, strict=True)
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def abridged(table: pd.DataFrame, last_rows: int = 0) -> str:
    """`text_table` of a long table's first rows and ``last_rows``, with a count of the rest."""
    if len(table) <= _TEXT_ROWS:
        return text_table(table)
    shown = table.iloc[[*range(_TEXT_ROWS - last_rows), *range(-last_rows, 0)]]
    return f"{text_table(shown)}\n... and {len(table) - _TEXT_ROWS:,} more rows"


def html(
    heading: str,
    table: pd.DataFrame,
    notes: Sequence[str] = (),
    states_from: int | None = None,
    align: str = "right",
) -> str:
    """A `Page` with one table."""
    page = Page(heading)
    page.add_table(table, states_from=states_from, align=align)
    page.add(*notes)
    return page.html()


def _html_table(table: pd.DataFrame, states_from: int | None, align: str) -> str:
    shown, notes = table.iloc[:MAX_ROWS, :MAX_COLUMNS], []
    if shown.shape != table.shape:
        notes.append("Shown: {} of {} rows, {} of {} columns.".format(
            *(size for pair in zip(shown.shape, table.shape, strict=True) for size in pair)
        ))  # fmt: skip

    def cell(position: int, value: Any) -> str:
        is_state = states_from is not None and position >= states_from
        colour = _STATE_COLOURS[str(value).isdecimal()] if is_state and value != 0 else None
        style = f"text-align:{align}" + (f";background:{colour}" if colour else "")
        return f'<td style="{style}">{markup.escape(_cell(value))}</td>'

    head = "".join(
        f'<th style="text-align:{align}">{markup.escape(str(title))}</th>'
        for title in shown.columns
    )
    body = "".join(
        f"<tr>{''.join(cell(position, value) for position, value in enumerate(row))}</tr>"
        for row in shown.itertuples(index=False, name=None)
    )
    return (
        '<div style="overflow-x:auto"><table class="dataframe" '
        'style="white-space:nowrap;table-layout:auto;margin-left:0">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        + "".join(f"<p>{note}</p>" for note in notes)
    )


class Page:
    """A heading, then tables and sentences, for a terminal or a notebook. All of it stays text."""

    def __init__(self, heading: str) -> None:
        self.heading = heading
        self._parts: list[str | tuple[pd.DataFrame, str, int | None, str]] = []

    def add(self, *sentences: str) -> None:
        self._parts += sentences

    def add_table(
        self,
        table: pd.DataFrame,
        title: str = "",
        *,
        states_from: int | None = None,
        align: str = "left",
    ) -> None:
        """Columns from ``states_from`` on hold levels and ``*``, which a notebook colours."""
        self._parts.append((table, title, states_from, align))

    def text(self) -> str:
        lines, after_title = [self.heading], False
        for part in self._parts:
            if isinstance(part, str):
                lines += [""] * after_title + _wrapped(part)
                after_title = False
            else:
                table, title = part[:2]
                lines += [*([""] if title else []), *_wrapped(title), abridged(table)]
                after_title = bool(title)
        return "\n".join(lines)

    def html(self) -> str:
        body = [f"<p><b>{markup.escape(self.heading)}</b></p>"]
        for part in self._parts:
            if sentence := part if isinstance(part, str) else part[1]:
                body.append(f"<p>{markup.escape(sentence)}</p>")
            if not isinstance(part, str):
                body.append(_html_table(part[0], *part[2:]))
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(body)}</div>'


def _wrapped(sentence: str) -> list[str]:
    return textwrap.wrap(_cell(sentence), _LINE, break_long_words=False, break_on_hyphens=False)
