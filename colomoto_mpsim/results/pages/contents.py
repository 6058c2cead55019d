"""What a report holds, and the words that tell its reader how to read a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from colomoto_mpsim.results.pages.page import Page

Tabulate = Callable[[], pd.DataFrame]

_BOUNDS = "ci_low and ci_high bound the sampling error"


class Part(NamedTuple):
    """A plot or a table. ``make`` gives its axes or its DataFrame, once a report is written."""

    title: str
    make: Callable[[], Any]
    note: str = ""
    is_whole: bool = False  # a table in which readers look for one row, so it is cut far later


class Opening(NamedTuple):
    """What a report has before its first look."""

    title: str
    sentences: Sequence[str]
    plots: Sequence[Part]
    tables: Sequence[Part]


class Appendix(NamedTuple):
    """What a report has below its tables."""

    title: str
    page: Page
    plots: Sequence[Part]
    tables: Sequence[Part]


class TableRequest(NamedTuple):
    """The public method of a result, with its arguments, that gives a report's leading table."""

    method: str
    keywords: Mapping[str, Any]


class Contents(NamedTuple):
    """``settings`` are what the report was asked for, beyond the result's metadata."""

    page: Page
    plots: Sequence[Part]
    tables: Sequence[Part]
    settings: Sequence[tuple[str, Any]] = ()
    opening: Opening | None = None
    appendix: Appendix | None = None
    question: TableRequest | None = None

    def answering(
        self, page: Page, plot: Part, table: Part, question: TableRequest | None = None
    ) -> "Contents":
        """With the answer to a question in front, in place of any part of the same title."""
        plots = [plot, *(each for each in self.plots if each.title != plot.title)]
        tables = [table, *(each for each in self.tables if each.title != table.title)]
        return self._replace(page=page, plots=plots, tables=tables, question=question)


class View(NamedTuple):
    """A result, or the answer to one question about it, in each form that it can be shown."""

    page: Callable[[], Page]
    table: Tabulate
    contents: Callable[[], Contents]
    plot: Callable[[], Any] | None = None


def activity(make: Tabulate, title: str = "Activity") -> Part:
    note = (
        "The share of runs in which each read-out is on, oscillating or off. mean counts an "
        f"oscillation as on half of the time, and {_BOUNDS} of that mean."
    )
    return Part(title, make, note)


def fates(make: Tabulate) -> Part:
    note = "A fate names the read-outs that are not off. A * marks one that oscillates."
    return Part("Fates", make, note)


def shares(make: Tabulate, title: str) -> Part:
    return Part(title, make, f"{_BOUNDS}. A * marks a component that oscillates.")
