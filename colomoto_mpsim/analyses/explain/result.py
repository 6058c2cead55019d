"""`Explanation`: the routes to an outcome, with their races and locks."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.explain.routes import page as explanation_page
from colomoto_mpsim.analyses.explain.routes.literals import members, set_of
from colomoto_mpsim.analyses.explain.routes.records import CutRoute, Event, Rival
from colomoto_mpsim.analyses.explain.routes.table import RouteCounts
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import counted
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned, metadata_of
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.storage import documents

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Route:
    """A lock, and the events after which it holds. Components go by their Boolean names.

    Parameters
    ----------
    start
        The start values that it reads or keeps.
    events
        A row for each event, in order: the ``component``, its new ``value``, the values that it
        ``reads``, and those of their components that it reads ``late``, which are the races.
    lock
        Values that keep each other for ever, and make the outcome hold.
    rivals
        The components that could leave a start value while the route still needs it.

    See Also
    --------
    Explanation.route : Take one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> route = mpsim.explain({"a": "a", "b": "a | b"}, ["a"], "b").route(1)
    >>> route.start, route.lock
    ({'a': 1}, {'b': 1})
    """

    start: dict[str, int]
    events: pd.DataFrame
    lock: dict[str, int]
    rivals: list[str]


class Explanation(PagedResult, TextResult):
    """The routes that runs took to an outcome, under each dynamics.

    Print it for the commonest routes in sentences, with their races and the loops that lock them.

    See Also
    --------
    explain : Make one.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.explain({"x": "!y", "y": "!x"}, [], "x").route(1).lock
    {'x': 1, 'y': 0}
    """

    _kind = "explanation"

    def __init__(self, found: RouteCounts) -> None:
        self._found = found

    @property
    def _setting(self) -> Setting:
        return self._found.setting

    @property
    def metadata(self) -> dict[str, Any]:
        """What was asked, with the model's hash, the seed and the version."""
        found = self._found
        asked = {"outcome": found.outcome, "dynamics": list(found.settings), "runs": found.runs}
        return metadata_of(self._setting, **asked)

    @property
    def seed(self) -> int | None:
        """The seed that was given or drawn."""
        return self._setting.seed

    def _shares(self, counts: np.ndarray) -> dict[str, float]:
        return dict(zip(self._found.settings, (counts / self._found.runs).tolist(), strict=True))

    @property
    def shares(self) -> dict[str, float]:
        """By dynamics, the share of the runs that have the outcome."""
        return self._shares(self._found.reached)

    @property
    def unexplained(self) -> dict[str, float]:
        """By dynamics, the share of the runs that have the outcome and got no route."""
        return self._shares(self._found.unexplained)

    @property
    def oscillating(self) -> dict[str, float]:
        """By dynamics, the share of the runs in whose attractor the outcome comes and goes."""
        return self._shares(self._found.oscillating)

    @property
    def unresolved(self) -> dict[str, float]:
        """By dynamics, the share of the runs that may or may not have the outcome."""
        return self._shares(self._found.lost)

    def routes(self) -> pd.DataFrame:
        """Tabulate the routes, numbered from 1 by their greatest share.

        Returns
        -------
        pandas.DataFrame
            A row for each ``route`` and ``dynamics``, with its ``share`` of all the runs between
            ``ci_low`` and ``ci_high``, and its numbers of ``events`` and ``races``.
            ``permissive_only`` marks those that only deeper dynamics take. The shares add up to the
            outcome's: if some runs got no route, the last one is called ``unexplained``.

        See Also
        --------
        Explanation.route : One of them, whole.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> why = mpsim.explain({"a": 1, "b": "a"}, [], "b", dynamics="asynchronous")
        >>> why.routes()[["route", "share", "events", "races"]]
           route  share  events  races
        0      1    1.0       2      0
        """
        return self._found.table()

    def _route(self, number: int) -> CutRoute:
        routes = self._found.routes
        if not routes:
            raise MPSimError(f"no run has a route to {self._found.outcome}")
        if (number := whole_number(number, "route")) > len(routes):
            raise MPSimError(f"there is no route {number}, among {counted(len(routes), 'route')}")
        return routes[number - 1]

    def route(self, number: int = 1) -> Route:
        """Give one route, as the run with the fewest races took it.

        Parameters
        ----------
        number
            Its number in `routes`.

        Returns
        -------
        Route
            Its start, its events and its lock.

        See Also
        --------
        Explanation.plot : Draw it.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.explain({"a": 1, "b": "a"}, [], "b").route(1).events["reads"].tolist()
        [{}, {'a': 1}]
        """
        route, values = self._route(number), self._found.values
        rows = [
            (*values(1 << literal).popitem(), values(reads), list(values(late)))
            for literal, reads, late in route.events
        ]
        events = pd.DataFrame(rows, columns=["component", "value", "reads", "late"])
        rivals = list(values(set_of(rival.literal for rival in route.rivals)))
        return Route(values(route.start), events, values(route.lock), rivals)

    def events(self) -> pd.DataFrame:
        """Tabulate how often each event is on the way to the outcome.

        Returns
        -------
        pandas.DataFrame
            A row for each ``component``, new ``value`` and ``dynamics``, with the ``share`` of the
            outcome's runs whose route has that event. It is NaN where no run has the outcome.

        See Also
        --------
        Explanation.routes : The routes themselves.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> why = mpsim.explain({"a": 1, "idle": 1}, [], "a", dynamics="asynchronous")
        >>> why.events()[["component", "value", "share"]]
          component  value  share
        0         a      1    1.0
        """
        return self._found.events()

    def to_dataframe(self) -> pd.DataFrame:
        """Give the table that is saved as CSV.

        Returns
        -------
        pandas.DataFrame
            That of `routes`.

        See Also
        --------
        Explanation.routes : Its columns.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> len(mpsim.explain({"a": 1}, [], "a").to_dataframe())
        4
        """
        return self.routes()

    @explained
    @captioned
    def plot(self, route: int = 1, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a route as a graph from its start to its lock, with the races marked.

        Parameters
        ----------
        route
            Its number in `routes`.

        See Also
        --------
        Explanation.route : The same as a table.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> ax = mpsim.explain({"a": 1, "b": "a", "c": "(!a & b) | c"}, [], "c").plot()
        """
        from colomoto_mpsim.analyses.explain.routes import plot

        drawn, words = self._route(route), explanation_page.Words(self._setting.components)
        return plot.graph(drawn, words, f"Route {route} to {self._found.outcome}", ax)

    def _page(self) -> Page:
        return explanation_page.page_of(self._found)

    def _contents(self) -> Contents:
        numbers = explanation_page.told_routes(self._found)
        plots = [Part(f"Route {k}", partial(self.plot, k)) for k in numbers]
        tables = [
            Part("Routes", self.routes, "Each route's share of all the runs, with its bounds."),
            Part("Events", self.events, "The share of the outcome's runs whose route has each."),
        ]
        return Contents(self._page(), plots, tables)

    def _flat_table(self) -> pd.DataFrame:
        return self.routes()

    def _content(self) -> documents.Document:
        found = self._found
        results = [
            documents.encode_setting(setting)
            | documents.encode_counters(found.counters[k])
            | {"name": name, "counts": found.counts[k].tolist()}
            | {"unexplained": int(found.unexplained[k]), "oscillating": int(found.oscillating[k])}
            for k, (name, setting) in enumerate(found.settings.items())
        ]
        shared = documents.encode_shared(self._setting) | {"runs": found.runs}
        return shared | {"results": results, "routes": list(map(_encoded, found.routes))}

    @classmethod
    def _from_content(cls, document: documents.Document) -> "Explanation":
        shared, results = documents.decode_shared(document), document["results"]
        keys = "counts", "unexplained", "oscillating"
        arrays = {key: np.array([each[key] for each in results], int) for key in keys}
        found = RouteCounts(
            settings={each["name"]: documents.decode_setting(each, shared) for each in results},
            routes=list(map(_decoded, document["routes"])),
            runs=document["runs"],
            counters=list(map(documents.decode_counters, results)),
            **arrays,
        )
        return cls(found)


def lock_reads(why: Explanation, number: int) -> dict[str, dict[str, int]]:
    """For each value of a route's lock, the values of the lock that keep it."""
    values = why._found.values
    supports = why._route(number).supports
    return {next(iter(values(1 << literal))): values(reads) for literal, reads in supports}


def _spelt(literals: int) -> str:
    return " ".join(map(str, members(literals)))


def _read(text: str) -> int:
    return set_of(map(int, text.split()))


def _encoded(route: CutRoute) -> documents.Document:
    return {
        "start": _spelt(route.start),
        "events": [f"{e.literal}/{_spelt(e.reads)}/{_spelt(e.late)}" for e in route.events],
        "lock": [f"{literal}/{_spelt(supports)}" for literal, supports in route.supports],
        "rivals": [f"{e.literal}/{_spelt(e.reads)}/{e.after}" for e in route.rivals],
    }


def _decoded(document: documents.Document) -> CutRoute:
    keys = "events", "lock", "rivals"
    events, lock, rivals = ([text.split("/") for text in document[key]] for key in keys)
    return CutRoute(
        start=_read(document["start"]),
        events=tuple(Event(int(each), _read(reads), _read(late)) for each, reads, late in events),
        supports=tuple((int(each), _read(supports)) for each, supports in lock),
        rivals=tuple(Rival(int(e), _read(reads), int(k)) for e, reads, k in rivals),
    )
