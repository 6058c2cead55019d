"""`Search`: the best sets of interventions, and what is promised of the others."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from colomoto_mpsim.analyses.screen.result import Screen
from colomoto_mpsim.analyses.search import page as search_page
from colomoto_mpsim.analyses.search.table import ListedSets, requirement_table
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import Advice, warn
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import contents
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.repeat.calls import gives_a_part
from colomoto_mpsim.results.stats.verdicts import ASSUMES_HALF
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.page_columns import IS_OWN, published

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WARNED = 3  # sentences in a warning


class Search(PagedResult, TextResult):
    """The sets that `search` lists.

    See Also
    --------
    search : Make one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> found = mpsim.search({"a": 1, "b": 1, "growth": "a | b"}, [], "growth")
    >>> found.sets, found.candidates
    ({'a%0 b%0': {'a': 0, 'b': 0}}, 8)
    """

    _kind = "search"

    def __init__(
        self, screen: Screen, findings: Mapping[str, Any], metadata: Mapping[str, Any]
    ) -> None:
        self._screen = screen
        self._findings = findings
        self._metadata = metadata

    @property
    def _setting(self) -> Setting:
        return self._screen._setting

    def _settings(self) -> Iterable[Setting]:
        return self._screen._settings()

    def _about(self) -> str:
        return self._screen._about()

    @property
    def metadata(self) -> dict[str, Any]:
        """What was asked, with the model's hash or the members, the seed and the version."""
        return copy.deepcopy(dict(self._metadata))

    @property
    def seed(self) -> int:
        """The seed that was given or drawn."""
        return int(self._metadata["seed"])

    @property
    @gives_a_part
    def screen(self) -> Screen:
        """The listed sets and their parts, from fresh runs."""
        return self._screen

    @property
    def sets(self) -> dict[str, dict[str, int]]:
        """The listed sets, best first, each as a mutation of Boolean components."""
        mutations = {each["name"]: each["mutation"] for each in self._findings["sets"]}
        return {name: dict(mutations[name]) for name in self._figures.ranked["mutant"]}

    @property
    def undecided(self) -> dict[str, str]:
        """The sets of which nothing is promised, with the reason."""
        return dict(self._findings["undecided"])

    @property
    def candidates(self) -> int:
        """The number of sets that were searched."""
        return int(self._findings["candidates"])

    @property
    def runs(self) -> int:
        """The runs that the search took, without the fresh ones of `screen`."""
        return int(self._findings["runs"])

    @property
    def tolerance(self) -> float:
        """The one that was asked for or, if the budget ran out, the one that was reached."""
        return float(self._findings["tolerance"])

    @property
    def is_complete(self) -> bool:
        """Whether the budget sufficed."""
        return bool(self._findings["is_complete"])

    @cached_property
    def _figures(self) -> search_page.SearchFigures:
        measure = ReadoutRows.of(self._screen._grid).measure
        listed = ListedSets(measure, self._findings["sets"], self._metadata)
        records = self._findings.get("rechecks", {}).get("requirements", [])
        required = requirement_table(records, self._metadata.get("require", []))
        ranked = listed.ranked()
        ranked[ASSUMES_HALF] |= ranked["mutant"].isin(required["mutant"][required[ASSUMES_HALF]])
        return search_page.SearchFigures(
            grid=measure.grid,
            readout=measure.names[0],
            listed=listed,
            ranked=ranked,
            required=required,
            findings=self._findings,
            asked=self._metadata,
        )

    def ranking(self) -> pd.DataFrame:
        """Tabulate the listed sets, best first.

        The figures are from fresh runs, so the luck that got a set listed is not in them.

        Returns
        -------
        pandas.DataFrame
            A row for each set, called ``mutant``, with these columns:

            - its ``size``, and its ``worst_mean`` over the dynamics and conditions, which
              ``ci_low`` and ``ci_high`` bound for all the rows together;
            - ``worst_change``, its least helpful change from the wild type;
            - its ``gain`` over its ``best_part``, which is positive toward the goal;
            - ``assumes_half``, if another time average of an oscillation could undo that gain,
              break a requirement, or worsen the mean or a change by over the tolerance.

        See Also
        --------
        Screen.ranking : The verdicts of the same sets, from `screen`.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> found = mpsim.search({"a": 1, "b": 1, "growth": "a | b"}, [], "growth")
        >>> found.ranking()[["mutant", "size", "worst_change"]]
            mutant  size  worst_change
        0  a%0 b%0     2          -1.0
        """
        ranked = self._figures.ranked
        table = published(ranked)
        # The table has no place for these, and its reader may never see the page.
        for sentence in search_page.left_out_by_half(self._figures):
            warn(sentence, advice=[Advice.WINDOW])
        if broken := list(search_page.broken_in_members(self._figures)):
            warn(first_few(broken, _WARNED, separator=" "))
        return table[[title for title in ranked if title in table]]  # in their released order

    def to_dataframe(self) -> pd.DataFrame:
        """Give the table that is saved as CSV.

        Returns
        -------
        pandas.DataFrame
            That of `ranking`.

        See Also
        --------
        Search.ranking : Its columns.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> len(mpsim.search({"a": 1, "growth": "a"}, [], "growth").to_dataframe())
        1
        """
        return self.ranking()

    @explained
    @captioned
    def plot(self, *, top: int | None = 25, ax: Axes | None = None) -> Axes:
        """Draw the listed sets under each dynamics, beside their best parts and the wild type.

        Parameters
        ----------
        top
            How many sets to draw. None draws them all.

        See Also
        --------
        Search.ranking : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> ax = mpsim.search({"a": 1, "b": 1, "growth": "a | b"}, [], "growth").plot()
        """
        from colomoto_mpsim.analyses.search import plot

        return plot.sets(self._figures, None if top is None else whole_number(top, "top"), ax)

    def _page(self) -> Page:
        return search_page.page_of(self._figures)

    def _contents(self) -> Contents:
        note = (
            "Best first, by worst_mean: the least favourable mean over the dynamics and "
            "conditions. gain is how much better that is than the set's best part."
        )
        tables = [
            Part("Sets", self.ranking, note),
            contents.activity(self._screen.activity, "The sets and their parts"),
            *self._screen._member_hashes(),
        ]
        if undecided := self.undecided:
            reasons = pd.Series(undecided, name="reason").rename_axis("mutant")
            tables.insert(1, Part("Undecided", reasons.to_frame))
        if len(self._figures.required):
            note = (
                "Each listed set on each requirement, from fresh runs. mean is the change from the "
                "same row without the set, where a change is expected."
            )
            tables.insert(1, Part("Requirements", self._requirements, note))
        return Contents(self._page(), [Part("Sets", self.plot)], tables)

    def _requirements(self) -> pd.DataFrame:
        table = self._figures.required.drop(columns=IS_OWN)
        table["failing_members"] = table["failing_members"].map(", ".join).replace("", None)
        return table.dropna(axis="columns", how="all")

    def _flat_table(self) -> pd.DataFrame:
        return self.ranking()

    def _content(self) -> documents.Document:
        return {
            "metadata": dict(self._metadata),
            **self._findings,
            "screen": self._screen._content(),
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> Search:
        keys = "sets", "undecided", "candidates", "unseen", "runs", "tolerance", "is_complete"
        findings = {key: document[key] for key in keys}
        if "rechecks" in document:  # since release 1.4.0
            findings["rechecks"] = document["rechecks"]
        return cls(Screen._from_content(document["screen"]), findings, document["metadata"])
