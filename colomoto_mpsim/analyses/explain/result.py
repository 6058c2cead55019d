"""`Explanation`: what the experiments have shown of an outcome, and the routes to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.explain import page, table
from colomoto_mpsim.analyses.explain.mechanism import Account, Mechanism
from colomoto_mpsim.analyses.explain.routes import page as routes_page
from colomoto_mpsim.analyses.explain.routes import saving
from colomoto_mpsim.analyses.explain.routes.literals import set_of
from colomoto_mpsim.analyses.explain.routes.records import CutRoute
from colomoto_mpsim.analyses.explain.routes.table import RouteCounts
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import counted, joined
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.results.base import PagedResult, TextResult, captioned, metadata_of
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages.contents import Appendix, Contents, Part
from colomoto_mpsim.results.pages.page import Page
from colomoto_mpsim.results.storage import documents

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Route:
    """A way to an outcome: a lock, and events after which it holds.

    Components go by their Boolean names.

    Parameters
    ----------
    start
        The start values that it reads or keeps.
    events
        A row for each event, in order: the ``component``, its new ``value``, the values that it
        ``reads``, and those of their components that it reads ``late``.
    lock
        Values that keep each other for ever, and make the outcome hold.
    rivals
        The components that could leave a start value while the route still needs it. Whether any
        of them does spoil the outcome, `Explanation.timing` tells.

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
    """How a mutation acts on an outcome, whose timing decides it, and the routes to it.

    Print it for what the experiments have shown. With a mutation, the timing, the routes and the
    shares are the mutant's.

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

    def __init__(
        self,
        found: RouteCounts,
        mechanism: Mechanism | None = None,
        asked: Mapping[str, Any] | None = None,
    ) -> None:
        self._found = found
        self._mechanism = mechanism
        self._asked = dict(asked or {})  # of the experiments

    @property
    def _setting(self) -> Setting:
        return self._found.setting

    @property
    def metadata(self) -> dict[str, Any]:
        """What was asked, with the model's hash, the seed and the version."""
        found = self._found
        asked = {"outcome": found.outcome, "dynamics": list(found.settings), "runs": found.runs}
        return metadata_of(self._setting, **asked, **self._asked)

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

    @property
    def _shown(self) -> Mechanism:
        """What the experiments have shown, if there were any."""
        if self._mechanism is not None:
            return self._mechanism
        if "max_runs" in self._asked:
            raise MPSimError("this explanation has only routes, as max_runs allowed no experiment")
        raise MPSimError(
            "this explanation has only routes, as it was saved by a release before 1.4: "
            "call explain again"
        )

    def chains(self) -> pd.DataFrame:
        """Tabulate the chains of interactions by which the mutation acts.

        Returns
        -------
        pandas.DataFrame
            A row for each link, in order: its ``dynamics``, the number of its ``chain``, its
            ``source`` and ``target``, and whether the chain is ``complete``, as one that reaches
            the outcome is. ``source_shift`` and ``target_shift`` say whether each is ``up`` or
            ``down`` from the wild type. It is empty with no mutation, or where that acts on the
            outcome directly.

        See Also
        --------
        Explanation.experiments : The tests that each link has passed.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> why = mpsim.explain({"a": 1, "b": "a", "c": "!b"}, [], "c", mutation="a%0", seed=1)
        >>> why.chains()[["source", "target", "target_shift"]]
          source target target_shift
        0      a      b         down
        1      b      c           up
        """
        return table.chains(self._shown)

    def timing(self) -> pd.DataFrame:
        """Tabulate the events whose delay matters, the strongest first.

        Returns
        -------
        pandas.DataFrame
            A row for each ``dynamics``, ``component`` and ``direction``, which is ``rise`` or
            ``fall``. It has the outcome's ``share``, and that when the event is ``slowed``, between
            ``ci_low`` and ``ci_high``. ``speed`` is what the event was slowed to.

        See Also
        --------
        Explanation.experiments : The same, as calls to repeat.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> why = mpsim.explain({"x": "!y", "y": "!x"}, [], "x", seed=1)
        >>> why.timing().set_index("component")["slowed"].round(1).sort_index().to_dict()
        {'x': 0.0, 'y': 1.0}
        """
        return table.timing(self._shown)

    def experiments(self) -> pd.DataFrame:
        """Tabulate the experiments behind the chains and the timing.

        Returns
        -------
        pandas.DataFrame
            A row for each, with its ``dynamics``, and the ``mutation`` and the ``speeds`` to give
            to `Model.mutate` and `Model.with_speeds`. The wild type's mutation is empty. ``mean``
            is the share of its fresh ``runs`` that have the outcome. ``ci_low`` and ``ci_high``
            hold for all the rows together, with 95 % confidence. ``purpose`` says what it tests.

        See Also
        --------
        simulate : Repeat one.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> why = mpsim.explain({"a": 1, "b": "a"}, [], "b", mutation="a%0", seed=1)
        >>> why.experiments()[["mutation", "mean", "purpose"]]
            mutation  mean     purpose
        0              1.0   wild type
        1        a%0   0.0      mutant
        2      a:b%0   0.0  give a → b
        3  a%0 a:b%1   1.0  take a → b
        """
        return table.experiments(self._shown)

    def _account(self, dynamics: str | None) -> Account:
        accounts = {account.dynamics: account for account in self._shown.accounts}
        if dynamics is None:
            return max(accounts.values(), key=lambda account: account.weight)
        if not isinstance(dynamics, str) or dynamics not in accounts:
            raise MPSimError(
                f"the experiments were made under {joined(list(map(repr, accounts)))}, and not "
                f"under {excerpt(dynamics)}"
            )
        return accounts[dynamics]

    @explained
    @captioned
    def plot_mechanism(self, dynamics: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the chains and the deciding events, on their part of the network.

        Parameters
        ----------
        dynamics
            The name of one of those that the page tells. By default, that with a chain and the
            greater effect; or with no mutation, that under which an experiment does most.

        See Also
        --------
        Model.plot : The whole network.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> why = mpsim.explain({"a": 1, "b": "a", "c": "!b"}, [], "c", mutation="a%0")
        >>> ax = why.plot_mechanism()
        """
        from colomoto_mpsim.analyses.explain import plot

        return plot.mechanism_graph(self._shown, self._account(dynamics), self._found.outcome, ax)

    def routes(self) -> pd.DataFrame:
        """Tabulate the routes, numbered from 1 by their greatest share.

        Returns
        -------
        pandas.DataFrame
            A row for each ``route`` and ``dynamics``, with its ``share`` of all the runs between
            ``ci_low`` and ``ci_high``, and its numbers of ``events`` and of late reads, as
            ``races``. ``permissive_only`` marks those that only deeper dynamics take. The shares
            add up to the outcome's: if some runs got no route, the last is called ``unexplained``.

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
        """Give one route, as the run with the fewest late reads took it.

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
        route = self._route(number)
        values = self._found.values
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
    def plot(self, route: int = 1, *, ax: Axes | None = None) -> Axes:
        """Draw a route as a graph from its start to its lock, with its late reads marked.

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

        drawn = self._route(route)
        words = routes_page.Words(self._setting.components)
        return plot.graph(drawn, words, f"Route {route} to {self._found.outcome}", ax)

    def _page(self) -> Page:
        if self._mechanism is None:
            return routes_page.page_of(self._found)
        return page.page_of(self._mechanism, self._found.outcome, self._found.settings)

    def _contents(self) -> Contents:
        routes = self._routes_in_a_report()
        if self._mechanism is None:
            return Contents(routes.page, routes.plots, routes.tables)
        plots = [
            Part(page.title_of(account.dynamics), partial(self.plot_mechanism, account.dynamics))
            for account in self._mechanism.accounts
            if account.has_findings
        ]
        tables = [
            Part(title, partial(make, self._mechanism), note)
            for title, make, note in table.IN_A_REPORT
            if not make(self._mechanism).empty
        ]
        return Contents(self._page(), plots, tables, appendix=routes)

    def _routes_in_a_report(self) -> Appendix:
        numbers = routes_page.told_routes(self._found)
        plots = [Part(f"Route {k}", partial(self.plot, k)) for k in numbers]
        tables = [
            Part("Routes", self.routes, "Each route's share of all the runs, with its bounds."),
            Part("Events", self.events, "The share of the outcome's runs whose route has each."),
        ]
        return Appendix("Ways there", routes_page.page_of(self._found), plots, tables)

    def _flat_table(self) -> pd.DataFrame:
        return self.routes()

    def _content(self) -> documents.Document:
        content = saving.encode(self._found)
        if self._asked:
            content["asked"] = self._asked
        if self._mechanism is not None:
            content["mechanism"] = self._mechanism.to_json()
        return content

    @classmethod
    def _from_content(cls, document: documents.Document) -> Explanation:
        mechanism = Mechanism.from_json(document["mechanism"]) if "mechanism" in document else None
        return cls(saving.decode(document), mechanism, document.get("asked"))


def lock_reads(why: Explanation, number: int) -> dict[str, dict[str, int]]:
    """For each value of a route's lock, the values of the lock that keep it."""
    values = why._found.values
    supports = why._route(number).supports
    return {next(iter(values(1 << literal))): values(reads) for literal, reads in supports}
