"""`Validation`: a verdict on each row of a table of experiments."""

from __future__ import annotations

import copy
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.validate import page as validation_page
from colomoto_mpsim.analyses.validate.table import DYNAMICS, MEMBER, CheckTable
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import counted, first_few
from colomoto_mpsim.errors import Advice, warn
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import about, outcomes
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.stats.verdicts import FAIL, UNDECIDED
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.studies.explain_call import ExplainCall

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_MEMBERS = 6  # a plot of more would have too many lines, so it shows their scores
_ROWS_IN_A_WARNING = 5


class Validation(PagedResult, TextResult):
    """What passes and what fails, as `validate` found it.

    See Also
    --------
    validate : Make one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> checked = mpsim.validate({"a": 1}, [], [{"readout": "a", "expected": "on"}])
    >>> checked.has_failed
    False
    """

    _kind = "validation"

    def __init__(
        self,
        checks: CheckTable,
        setting: Setting,
        metadata: Mapping[str, Any],
        calls: Mapping[int, ExplainCall],
    ) -> None:
        self._checks = checks
        self._calls = calls  # by the position of a row that fails
        self._first = setting
        self._metadata = metadata

    @property
    def _setting(self) -> Setting:
        return self._first

    @property
    def metadata(self) -> dict[str, Any]:
        """The model's hash or the members, the parameters, the seed, and the version."""
        return copy.deepcopy(dict(self._metadata))

    @property
    def seed(self) -> int:
        """The seed that was given or drawn."""
        return int(self._metadata["seed"])

    @property
    def members(self) -> list[str]:
        """The names of the models that were checked; none for one model."""
        return [member for member in self._checks.members if member is not None]

    @property
    def failures(self) -> dict[str, str]:
        """The rows that could not be answered, as ``ROW in MEMBER``, with the reason."""
        checks = self._checks
        titles = checks.titles
        errors = checks.of_each("error").max(DYNAMICS)  # any text is greater than none
        return {
            " in ".join(filter(None, [titles[row], checks.members[member]])): errors[row, member]
            for row, member in np.argwhere(errors != "").tolist()
        }

    @property
    def has_failed(self) -> bool:
        """Whether any row fails or cannot be answered, in any member, under any dynamics."""
        figures = self._checks.figures
        return bool((figures["verdict"] == FAIL).any() or figures["error"].any())

    def to_dataframe(self) -> pd.DataFrame:
        """Tabulate every verdict.

        Returns
        -------
        pandas.DataFrame
            A row for each expectation, member and dynamics. Beside the table's own cells, it has:

            - the ``mean`` with ``ci_low`` and ``ci_high``, which hold for all the rows together.
              They are those of the change, or of the share that oscillates, if that is expected;
            - the ``verdict``, and ``assumes_half`` if that counts an oscillation as on half of the
              time;
            - the ``runs`` that it took, any ``unresolved`` share, and any ``error``;
            - ``wild_type_passes``, if the row has a mutation and would pass without it too;
            - if any row expects a change, the ``baseline``: the mean that it is measured from.

        See Also
        --------
        Validation.summary : The counts.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> checked = mpsim.validate({"a": 1}, [], [{"readout": "a", "expected": "off"}])
        >>> checked.to_dataframe()["verdict"].tolist()
        ['fail', 'fail', 'fail', 'fail']
        """
        return self._checks.every_check()

    def summary(self) -> pd.DataFrame:
        """Count the verdicts of each member, under each dynamics.

        Returns
        -------
        pandas.DataFrame
            The rows that ``passed``, ``failed`` and are ``undecided``, among which are those in
            `failures`; the ``score``, which is the weighted share that passed;
            ``assumes_half``, the passes that count an oscillation as on half of the time; and
            ``wild_type_passes``, those that would come without their mutations too.

        See Also
        --------
        Validation.to_dataframe : Each verdict.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> table = [{"readout": "a", "expected": word} for word in ("on", "off")]
        >>> checked = mpsim.validate({"a": 1}, [], table, dynamics="asynchronous")
        >>> checked.summary().loc[:, :"score"]
               dynamics  passed  failed  undecided  score
        0  asynchronous       1       1          0    0.5
        """
        return self._checks.summary()

    def differences(self) -> pd.DataFrame:
        """List the expectations that pass under one member or dynamics, and fail under another.

        Returns
        -------
        pandas.DataFrame
            A row for each, with where it ``passes`` and where it ``fails``. Of two members, the
            ``difference`` says whether the second has ``broken`` or ``mended`` it. Otherwise it is
            ``by member`` or ``by dynamics``.

        See Also
        --------
        Validation.to_dataframe : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> versions = {"old": mpsim.load({"a": 1}), "new": mpsim.load({"a": 0})}
        >>> mpsim.validate(versions, [], [{"readout": "a", "expected": "on"}]).differences()
          name readout expected difference passes fails
        0    1       a       on     broken    old   new
        """
        return self._checks.differences()

    @explained
    @captioned
    def plot(self, *, top: int | None = 30, ax: Axes | None = None) -> Axes:
        """Draw what came against what was expected, failures first.

        Of more than six members, it draws each one's score.

        Parameters
        ----------
        top
            How many rows to draw. None draws them all.

        See Also
        --------
        Validation.to_dataframe : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> ax = mpsim.validate({"a": 1}, [], [{"readout": "a", "expected": "off"}]).plot()
        """
        from colomoto_mpsim.analyses.validate import plot
        from colomoto_mpsim.results.plots import style

        if len(self.members) > _FEW_MEMBERS:
            ax = plot.scores(self._checks, ax)
        else:
            ax = plot.rows(self._checks, None if top is None else whole_number(top, "top"), ax)
        style.add_notes(ax, *map(textwrap.fill, validation_page.outdated(self._checks)))
        return ax

    def _about(self) -> str:
        rows = self._checks.rows
        own = [title for title in ("start", "time") if rows[title].ne("").any()]
        told = f"Rows may set their own {' and '.join(own)}." if own else ""
        return about.of_setting(self._first, members=self.members, remark=told)

    def _page(self) -> Page:
        failures = [f"{title}: {reason}" for title, reason in self.failures.items()]
        page = validation_page.page_of(self._checks, self._about(), self.seed, failures)
        if self._checks.rows["time"].eq("").any():
            outcomes.add_unused_time(page, self._first)
        page.calls += validation_page.next_calls(self._checks, self._calls)
        return page

    def _contents(self) -> Contents:
        def failures_first() -> pd.DataFrame:
            ranks = {FAIL: 0, UNDECIDED: 1}
            table = self.to_dataframe()
            return table.sort_values("verdict", key=lambda each: each.map(ranks), kind="stable")

        note = (
            "Failures first. mean is the change for up, down and same. The intervals hold all "
            "together, and assumes_half marks a verdict that counts an oscillation as half on. "
            "wild_type_passes marks a row that would pass without its mutation."
        )
        tables = [
            Part("Verdicts", failures_first, note),
            Part("Summary", self.summary, "score is the weighted share of the rows that pass."),
        ]
        if len(self.differences()):
            tables.append(Part("Differences", self.differences))
        return Contents(self._page(), [Part("Expected and found", self.plot)], tables)

    def _flat_table(self) -> pd.DataFrame:
        return self.to_dataframe()

    def _content(self) -> documents.Document:
        return {
            "metadata": dict(self._metadata),
            **documents.encode_shared(self._first),
            **documents.encode_setting(self._first),
            "rows": documents.encode_table(self._checks.rows),
            "figures": documents.encode_table(self._checks.figures),
            "explain": [[row, call.encoded()] for row, call in self._calls.items()],
        }

    @classmethod
    def _from_content(cls, document: documents.Document) -> Validation:
        metadata = document["metadata"]
        rows = documents.decode_table(document["rows"])
        members = metadata.get("members", [None])
        dynamics = [name for name, _ in metadata["dynamics"]]
        keys = pd.MultiIndex.from_product(
            [range(len(rows)), members, dynamics], names=["row", "member", "dynamics"]
        )
        figures = documents.decode_table(document["figures"]).set_index(keys).reset_index()
        setting = documents.decode_setting(document, documents.decode_shared(document))
        calls = {row: ExplainCall.decoded(call) for row, call in document.get("explain", ())}
        return cls(CheckTable.of(rows, members, dynamics, figures), setting, metadata, calls)


def warn_of_open_rows(result: Validation) -> None:
    """Tell of the rows that have no answer, and of those that are undecided."""
    checks = result._checks
    if failures := result.failures:
        title, reason = next(iter(failures.items()))
        count = counted(len(failures), "row")
        warn(f"{count} cannot be answered, which failures lists. The first is {title}: {reason}")
    is_open = checks.is_open
    if len(rows := np.flatnonzero(is_open.any((MEMBER, DYNAMICS)))):
        names = first_few(np.array(checks.titles, object)[rows].tolist(), _ROWS_IN_A_WARNING)
        is_lost = checks.of_each(UNRESOLVED)[is_open].all()
        remedy = "More runs may decide them, unless a mean lies exactly on its bound"
        if is_lost:
            remedy = f"They have {UNRESOLVED} runs"
        warn(
            f"undecided under some dynamics: {counted(len(rows), 'row')} ({names}). {remedy}",
            advice=[] if is_lost else [Advice.RUNS],
        )
