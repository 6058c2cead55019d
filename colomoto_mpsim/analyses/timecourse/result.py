"""`Timecourse`: the read-outs along time, under each dynamics."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.aliases import Readouts
from colomoto_mpsim.analyses.timecourse.series import (
    JOINT_PROBES,
    Series,
    decode_series,
    encode_series,
)
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import counted, percent
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import Advice, MPSimError, advising, excerpt, suggestion
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned, metadata_of
from colomoto_mpsim.results.data.endings import Endings
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages import about, contents
from colomoto_mpsim.results.pages import outcomes as page_parts
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Hint, Page, number
from colomoto_mpsim.results.pages.selection import READOUTS_IN_A_FATE, briefly_named, part_of
from colomoto_mpsim.results.pages.shortening import NAME_WIDTH, with_short_names
from colomoto_mpsim.results.repeat.calls import gives_a_part
from colomoto_mpsim.results.stats.estimates import CONFIDENCE
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables.activity import ReadoutRows
from colomoto_mpsim.results.tables.fates import FateRows
from colomoto_mpsim.results.tables.rows import FATE, class_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_READOUTS_SHOWN, _PANELS = 8, 12
_SHARES_OF_TIME_SHOWN = (0, 0.1, 0.25, 0.5, 1)  # most happens early


class Timecourse(PagedResult, TextResult):
    """The read-outs along time, as `timecourse` found them.

    The same runs are followed through every point. Each interval holds for its point alone, and
    neighbouring ones err together.

    See Also
    --------
    timecourse : Make one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> rules = {"a": 1, "b": "a"}
    >>> course = mpsim.timecourse(rules, [], 50, points=2, dynamics="asynchronous")
    >>> course.times.tolist(), course.readouts
    ([0.0, 50.0], ['b'])
    """

    _kind = "timecourse"

    def __init__(
        self,
        series: Mapping[str, Series],
        points: int,
        seed: int,
        members: Mapping[str, Mapping[str, Series]] | None = None,
    ) -> None:
        self._members = members or {}
        self._series, self._points, self._seed = series, points, seed
        self._first = next(iter(series.values()))
        self._readouts = self._first.setting.chosen_readouts()

    @property
    def _setting(self) -> Setting:
        return self._first.setting

    def _settings(self) -> list[Setting]:
        return [series.setting for series in self._series.values()]

    @property
    def times(self) -> NDArray[np.float64]:
        """The points, evenly spaced from 0 to `time`."""
        return np.linspace(0, self._setting.parameters["time"], self._points)

    @property
    def readouts(self) -> list[str]:
        """The names of the read-outs that were followed."""
        return list(self._readouts.named)

    @property
    def dynamics(self) -> dict[str, Dynamics]:
        """The `Dynamics`, by the names that tables give them."""
        return {name: series.setting.dynamics for name, series in self._series.items()}

    @property
    def runs(self) -> int:
        """The runs under each dynamics, of all the members together."""
        return self._first.runs

    @property
    def seed(self) -> int:
        """The seed that was given or drawn."""
        return self._seed

    @property
    def metadata(self) -> dict[str, Any]:
        """How this was made: the model's hash, the parameters, the seed and the version."""
        laws = [[name, documents.encode_dynamics(law)] for name, law in self.dynamics.items()]
        own = {"dynamics": laws, "points": self._points, "runs": self.runs, "seed": self._seed}
        return metadata_of(
            self._setting, **own, **({"members": self.members} if self._members else {})
        )

    @property
    def members(self) -> list[str]:
        """The names of an ensemble's members; none for one model."""
        return list(self._members)

    @gives_a_part
    def member(self, name: str) -> Timecourse:
        """Take one member's own time course.

        Parameters
        ----------
        name
            One of `members`.

        Returns
        -------
        Timecourse
            With its intervals, plots and fates.

        See Also
        --------
        Timecourse.by_member : The means of them all.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> course = mpsim.timecourse({"on": {"a": 1}, "off": {"a": 0}}, [], 50, points=2)
        >>> float(course.member("on").activity()["mean"].iloc[-1])
        1.0
        """
        if not isinstance(name, str) or name not in self._members:
            raise MPSimError(f"there is no member {excerpt(name)}{suggestion(name, self._members)}")
        return Timecourse(self._members[name], self._points, self._seed)

    def by_member(self) -> pd.DataFrame:
        """Give each member's means along time.

        Returns
        -------
        pandas.DataFrame
            A column for each read-out, by ``member``, ``dynamics`` and ``time``. If any run is
            unresolved, a last column has their share. They add nothing to a mean.

        See Also
        --------
        Timecourse.member : One of them, with its intervals.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> course = mpsim.timecourse({"on": {"a": 1}, "off": {"a": 0}}, [], 50, points=2)
        >>> course.by_member()["a"][:, "asynchronous", 50].to_dict()
        {'on': 1.0, 'off': 0.0}
        """
        if not self._members:
            raise MPSimError("this is the time course of one model, not of an ensemble")
        every = [series for own in self._members.values() for series in own.values()]
        levels = {"member": self.members, "dynamics": list(self._series), "time": self.times}
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        table = pd.DataFrame(np.vstack([each.means for each in every]), index, self.readouts)
        lost = np.concatenate([1 - each.groups[0].counts.sum(axis=0) / each.runs for each in every])
        if lost.any():
            table.insert(table.shape[1], UNRESOLVED, lost, allow_duplicates=True)
        return table

    def _grid(self, group: int) -> Grid:
        """A group's outcomes side by side: each point of the first dynamics, then of the next."""
        series = self._series.values()
        return Grid.of_outcomes(*(outcome for each in series for outcome in each.outcomes(group)))

    def _along_time(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of a `_grid`, with the dynamics and the time of each cell."""
        law, point = np.divmod(table.pop("dynamics").to_numpy(int), self._points)
        table.insert(0, "dynamics", np.array(list(self._series), object)[law])
        table.insert(1, "time", self.times[point])
        return table.drop(columns="mutant")

    def _by_group(self, readouts: Readouts | ReadoutSet | None) -> dict[int, ReadoutSet]:
        """The read-outs that each group is asked for."""
        chosen, groups = self._setting.chosen_readouts(readouts), self._first.groups
        if len(groups) == 1:
            return {0: chosen}
        places = {name: place for place, name in enumerate(self._readouts.named)}
        for name, readout in chosen.named.items():
            if readout != self._readouts.named.get(name):
                raise MPSimError(
                    f"this time course follows only the read-outs {excerpt(self.readouts, 200)}: "
                    f"to see {name!r}, run it again with that among the readouts"
                )
        return {places[name]: groups[places[name]].readouts for name in chosen.named}

    @explained
    def activity(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Give the mean of each read-out, at each time and under each dynamics.

        Parameters
        ----------
        readouts/followed

        Returns
        -------
        pandas.DataFrame
            ``dynamics``, ``time``, ``readout``, then the columns of `Propensities.activity`:
            ``on``, ``oscillating`` (always 0), ``off``, ``mean``, ``ci_low`` and ``ci_high``.

        See Also
        --------
        Timecourse.plot : The same, as curves.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a"}
        >>> course = mpsim.timecourse(rules, [], 50, points=2, dynamics="asynchronous")
        >>> course.activity("b")["mean"].tolist()
        [0.0, 1.0]
        """
        tables = [
            ReadoutRows.of(self._grid(group), chosen).figures(confidence, pooled=True)
            for group, chosen in self._by_group(readouts).items()
        ]
        table = pd.concat(tables).sort_values("dynamics", kind="stable", ignore_index=True)
        return self._along_time(table)

    @explained
    def to_dataframe(self, *, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """Tabulate the activity of every read-out along time.

        Returns
        -------
        pandas.DataFrame
            ``dynamics``, ``time``, ``readout``, ``on``, ``oscillating``, ``off``, ``mean``,
            ``ci_low`` and ``ci_high``.

        See Also
        --------
        Timecourse.activity : The same, for some read-outs.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a"}
        >>> course = mpsim.timecourse(rules, [], 50, points=2, dynamics="asynchronous")
        >>> course.to_dataframe().set_index("time")["on"].to_dict()
        {0.0: 0.0, 50.0: 1.0}
        """
        return self.activity(confidence=confidence)

    @explained
    def fates(
        self, readouts: Readouts | None = None, *, confidence: float = CONFIDENCE
    ) -> pd.DataFrame:
        """Give the probability of each combination of the read-outs' values, along time.

        Parameters
        ----------
        readouts/followed

        Returns
        -------
        pandas.DataFrame
            ``dynamics``, ``time``, ``fate``, ``probability``, ``ci_low`` and ``ci_high``. Each
            point has all the fates.

        See Also
        --------
        Propensities.fates : How fates are named.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a"}
        >>> course = mpsim.timecourse(rules, [], 50, points=2, dynamics="asynchronous")
        >>> course.fates().query("probability == 1")["fate"].tolist()
        ['none', 'b']
        """
        return self._fates(self._setting.chosen_readouts(readouts), confidence)

    def _fates(self, readouts: ReadoutSet, confidence: float, brief: bool = False) -> pd.DataFrame:
        (group, chosen), *others = self._by_group(readouts).items()
        if others:
            raise advising(
                MPSimError,
                f"a time course keeps the fates of up to {JOINT_PROBES} read-outs or levels, and "
                f"this one has {len(self._readouts.probes)}: run it again with a few readouts",
                Advice.READOUTS,
            )
        rows = FateRows(Endings.of(self._grid(group), briefly_named(chosen) if brief else chosen))
        return self._along_time(class_table(rows.measure, FATE, confidence, pooled=True))

    @cached_property
    def _activity(self) -> pd.DataFrame:
        return self.activity()

    def _most_changing(self, most: int) -> ReadoutSet:
        """At most so many read-outs: those that vary most, along time and between dynamics."""
        means = self._activity.groupby("readout", sort=False)["mean"]
        reach = (means.max() - means.min()) / np.ptp(self._readouts.spans, axis=1)
        return self._readouts.only(reach.nlargest(most).index)

    @explained
    @captioned
    def plot(self, readouts: Readouts | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw a panel for each read-out, with a curve and its 95 % band for each dynamics.

        Parameters
        ----------
        readouts
            The names of some that were followed. By default all; of more than 12, those that change
            most.

        Returns
        -------
        matplotlib.axes.Axes
            The first panel. Its ``figure`` has them all, in the place of any ``ax``.

        See Also
        --------
        Timecourse.activity : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a"}
        >>> course = mpsim.timecourse(rules, [], 50, points=2, dynamics="asynchronous")
        >>> figure = course.plot().figure
        """
        from colomoto_mpsim.analyses.timecourse import plot

        if readouts is not None:
            return plot.curves(self.activity(readouts), self._setting.chosen_readouts(readouts), ax)
        shown = self._most_changing(_PANELS)
        return plot.curves(self._activity, shown, ax, self._left_out(shown))

    @explained
    @captioned
    def plot_fates(
        self, readouts: Readouts | None = None, *, ax: Axes | None = None, top: int = 10
    ) -> Axes:
        """Draw a panel for each dynamics, with the fates stacked along time.

        Parameters
        ----------
        readouts
            The names of some that were followed. By default, the four that change most.
        top/fates

        Returns
        -------
        matplotlib.axes.Axes
            The first panel. Its ``figure`` has them all, in the place of any ``ax``.

        See Also
        --------
        Timecourse.fates : The figures.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> rules = {"a": 1, "b": "a"}
        >>> course = mpsim.timecourse(rules, [], 50, points=2, dynamics="asynchronous")
        >>> figure = course.plot_fates().figure
        """
        from colomoto_mpsim.analyses.timecourse import plot

        if readouts is None:
            shown = self._most_changing(READOUTS_IN_A_FATE)
            note = self._left_out(shown)
        else:
            shown, note = self._setting.chosen_readouts(readouts), ""
        table = self._fates(shown, CONFIDENCE, brief=True)
        return plot.stacked(table, whole_number(top, "top"), ax, note)

    def _left_out(self, shown: ReadoutSet) -> str:
        return part_of(shown, self._readouts, "change")

    def _about(self) -> str:
        return about.of_setting(
            self._setting, f"from time 0 to {self.times[-1]:.10g}", self.members
        )

    def _page(self) -> Page:
        page = Page(
            f"Time course of {counted(len(self.readouts), 'read-out')} up to time "
            f"{self.times[-1]:.10g} ({counted(self._points, 'point')}, "
            f"{counted(self.runs, 'run')} each, seed {self.seed})",
            self._about(),
        )
        shown, table = self._most_changing(_READOUTS_SHOWN), self._activity
        times = self.times[[round(share * (self._points - 1)) for share in _SHARES_OF_TIME_SHOWN]]
        lost = table.get(UNRESOLVED, 0 * table["mean"])
        cells = [
            f"{number(mean)} ({percent(share)} {UNRESOLVED})" if share else number(mean)
            for mean, share in zip(table["mean"], lost, strict=True)
        ]
        means = table.assign(cell=cells).pivot(
            index=["readout", "time"], columns="dynamics", values="cell"
        )
        rows = pd.MultiIndex.from_product([shown.named, np.unique(times)], names=means.index.names)
        means = means.reindex(index=rows, columns=list(self._series))
        means = means.rename(index="{:.6g}".format, level="time").reset_index(allow_duplicates=True)
        which = self._left_out(shown) or "the read-outs"
        page.add_table(with_short_names(means, 1, NAME_WIDTH), f"Mean of {which}:")
        widest = (table["ci_high"] - table["ci_low"]).max()
        if self._members:
            page.add(f"The runs are pooled from {counted(len(self._members), 'member')}.")
            page.hints.append(Hint(Advice.MEMBERS, "by_member()", "has each member's means"))
        page.add(f"The widest 95% interval spans {widest:.2g}.")
        if UNRESOLVED in table:
            page.add("A run adds nothing to the means from the time at which it was given up.")
        every = map(self._grid, range(len(self._first.groups)))
        page_parts.add_caveats(page, {name: s.last for name, s in self._series.items()}, every)
        page.hints.append(Hint(Advice.PLOT, "plot()", "draws the curves"))
        page.hints.append(Hint(Advice.TABLE, "activity()", "has every point"))
        return page

    def _contents(self) -> Contents:
        plots = [Part("Activity", self.plot), Part("Fates", self.plot_fates)]
        tables = [contents.activity(self.activity), contents.fates(self.fates)]
        return Contents(self._page(), plots, tables)

    def _flat_table(self) -> pd.DataFrame:
        return self.activity()

    def _content(self) -> documents.Document:
        members = [{"name": name} | self.member(name)._content() for name in self._members]
        return (
            documents.encode_shared(self._setting)
            | {
                "points": self._points,
                "seed": self._seed,
                "dynamics": list(self._series),
                "results": list(map(encode_series, self._series.values())),
            }
            | ({"members": members} if members else {})
        )

    @classmethod
    def _from_content(cls, document: documents.Document) -> Timecourse:
        shared, points = documents.decode_shared(document), document["points"]
        series = [decode_series(each, shared, points) for each in document["results"]]
        members = {m["name"]: cls._from_content(m)._series for m in document.get("members", ())}
        named = dict(zip(document["dynamics"], series, strict=True))
        return cls(named, points, document["seed"], members)
