"""Tables as text for a terminal and as HTML for a notebook."""

import html as markup
import math
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from colomoto_mpsim.errors import Advice
from colomoto_mpsim.results.stats.estimates import Estimate

MAX_ROWS, MAX_COLUMNS = 60, 120
_TEXT_ROWS, _LINE = 40, 100
# Translucent, so that they suit light and dark themes.
_STATE_COLOURS = {True: "rgba(0,158,115,.30)", False: "rgba(240,200,60,.45)"}  # by steadiness


def number(value: float, exact: bool = False) -> str:
    """A probability. One that is not 0 never looks like 0."""
    digits = 9 if exact else 4
    return f"{value:.1e}" if 0 < abs(value) < 10**-digits else f"{value:.{digits}f}"


def estimate_columns(shares: Estimate, exact: bool) -> dict[str, list[str]]:
    table = {"probability": [number(value, exact) for value in shares.mean]}
    if not exact:
        table["95% interval"] = ranges(shares.low, shares.high)
    return table


def ranges(lows: Iterable[float], highs: Iterable[float]) -> list[str]:
    """Intervals, rounded outward so that none looks narrower than it is."""
    rounded = (
        (math.floor(low * 1e4 + 1e-6) / 1e4, math.ceil(high * 1e4 - 1e-6) / 1e4)
        for low, high in zip(lows, highs, strict=True)
    )
    return [f"{low:.4f} {'-' if low >= 0 else 'to'} {high:.4f}" for low, high in rounded]


def cell_text(value: Any) -> str:
    """A value as it is shown. Text that cannot be printed is spelt out."""
    text = number(value) if isinstance(value, float) else str(value)
    return text if text.isprintable() else repr(text)


def text_table(columns: Mapping[str, Sequence[Any]] | pd.DataFrame) -> str:
    """Columns aligned on the left under their titles."""
    cells = [[cell_text(title), *map(cell_text, values)] for title, values in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    rows = zip(*cells, strict=True)
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _abridged(table: pd.DataFrame) -> str:
    """`text_table` of a long table's first rows, with a count of the rest."""
    if len(table) <= _TEXT_ROWS:
        return text_table(table)
    return f"{text_table(table[:_TEXT_ROWS])}\n... and {len(table) - _TEXT_ROWS:,} more rows"


class _ShownTable(NamedTuple):
    """Columns from ``states_from`` on hold levels and ``*``, which a notebook colours."""

    cells: pd.DataFrame
    title: str
    states_from: int | None


class _Heading(str):
    pass


def _html_table(table: pd.DataFrame, states_from: int | None) -> str:
    shown, notes = table.iloc[:MAX_ROWS, :MAX_COLUMNS], []
    if shown.shape != table.shape:
        notes.append(
            f"Shown: {len(shown)} of {len(table)} rows, "
            f"{len(shown.columns)} of {len(table.columns)} columns."
        )

    def looks(position: int, value: Any) -> str:
        is_state = states_from is not None and position >= states_from
        colour = _STATE_COLOURS[str(value).isdecimal()] if is_state and value != 0 else None
        return ' style="text-align:left' + (f';background:{colour}"' if colour else '"')

    heads = [f'<th style="text-align:left">{escaped(title)}</th>' for title in shown.columns]
    return (
        '<div style="overflow-x:auto"><table class="dataframe" '
        'style="white-space:nowrap;table-layout:auto;margin-left:0">'
        f"{html_rows(shown, heads, looks)}</table></div>"
        + "".join(f"<p>{note}</p>" for note in notes)
    )


def escaped(value: Any) -> str:
    return markup.escape(cell_text(value))


def html_rows(table: pd.DataFrame, heads: Sequence[str], looks: Callable[[int, Any], str]) -> str:
    """What a table element holds. ``looks`` gives a cell's attributes, by column and value."""
    rows = (
        "".join(f"<td{looks(k, value)}>{escaped(value)}</td>" for k, value in enumerate(row))
        for row in table.itertuples(index=False, name=None)
    )
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f"<thead><tr>{''.join(heads)}</tr></thead>\n<tbody>{body}</tbody>"


class Hint(NamedTuple):
    """A next step: a ``call`` in Python, and what it does. ``subject`` is a name that it takes."""

    advice: Advice
    call: str
    purpose: str
    subject: str = ""


class Snippet(NamedTuple):
    """A whole call to paste, which is never wrapped. Commands word their own from ``subject``."""

    purpose: str
    code: str
    subject: Any = None


class Page:
    """A heading, tables and sentences, then hints, as text or HTML. All of it stays text."""

    def __init__(self, heading: str, about: str = "") -> None:
        """``about`` says what the figures are of."""
        self.heading, self.about = heading, about
        self.lead: pd.DataFrame | None = None  # phenotypes, which stand even before the heading
        self.hints: list[Hint] = []
        self.calls: list[Snippet] = []
        self._parts: list[str | _ShownTable] = []

    def add(self, *sentences: str) -> None:
        self._parts += sentences

    def add_heading(self, title: str) -> None:
        """It parts the sentences that follow from those before. It may be empty."""
        self._parts.append(_Heading(title))

    def add_table(
        self, table: pd.DataFrame, title: str = "", *, states_from: int | None = None
    ) -> None:
        self._parts.append(_ShownTable(table, title, states_from))

    @property
    def preamble(self) -> list[str]:
        """The paragraphs of ``about``."""
        return [each.replace("\n", " ") for each in self.about.split("\n\n") if each]

    def _body(self) -> list[str | _ShownTable]:
        steps = "; ".join(f"{hint.call} {hint.purpose}" for hint in self.hints)
        parts = [*self.preamble, *self._parts]
        return [*parts, f"Next: {steps}."] if steps else parts

    def text(self) -> str:
        lines, follows_a_title = [self.heading], False
        if self.lead is not None:
            lines[:0] = [text_table(self.lead), ""]
        for part in self._body():
            if isinstance(part, str):
                is_apart = follows_a_title or isinstance(part, _Heading)
                lines += ["", *_wrapped(part)] if is_apart else _wrapped(part)
                follows_a_title = False
            else:
                lines += ["", *_wrapped(part.title)] if part.title else []
                lines.append(_abridged(part.cells))
                follows_a_title = bool(part.title)
        for call in self.calls:
            lines += [*_wrapped(f"{call.purpose}:"), f"    {cell_text(call.code)}"]
        return "\n".join(lines)

    def html(self) -> str:
        body = f"<p><b>{markup.escape(self.heading)}</b></p>{_html_parts(self._body())}"
        for call in self.calls:
            body += f"<p>{escaped(call.purpose)}:</p><pre>{escaped(call.code)}</pre>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def findings_html(self) -> str:
        """The tables and sentences alone, for a reader who has no result to call."""
        lead = [] if self.lead is None else [_ShownTable(self.lead, "Phenotypes:", None)]
        return _html_parts([*self._parts, *lead])


def _html_parts(parts: Iterable[str | _ShownTable]) -> str:
    body = []
    for part in parts:
        if sentence := part if isinstance(part, str) else part.title:
            tag = "h4" if isinstance(part, _Heading) else "p"
            body.append(f"<{tag}>{markup.escape(sentence)}</{tag}>")
        if not isinstance(part, str):
            body.append(_html_table(part.cells, part.states_from))
    return "".join(body)


def _wrapped(sentence: str) -> list[str]:
    return textwrap.wrap(cell_text(sentence), _LINE, break_long_words=False, break_on_hyphens=False)
