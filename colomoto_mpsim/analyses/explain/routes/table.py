"""The routes to an outcome, with their counts under each dynamics."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.explain.routes.literals import members
from colomoto_mpsim.analyses.explain.routes.records import CutRoute, RouteKey
from colomoto_mpsim.analyses.explain.routes.tracing import Findings
from colomoto_mpsim.results.data.outcome import Counters, Setting
from colomoto_mpsim.results.stats.axes import Array
from colomoto_mpsim.results.stats.estimates import CONFIDENCE, Estimate, Sample, corrected
from colomoto_mpsim.results.stats.verdicts import only_deep

UNEXPLAINED = "unexplained"


@dataclass(frozen=True, eq=False, kw_only=True)
class RouteCounts:
    """Arrays have a row for each dynamics. ``counts`` has the routes, commonest first."""

    settings: Mapping[str, Setting]
    routes: Sequence[CutRoute]
    runs: int
    counts: Array
    unexplained: Array
    oscillating: Array
    counters: Sequence[Counters]

    @classmethod
    def of(cls, settings: Mapping[str, Setting], found: Mapping[str, Findings]) -> "RouteCounts":
        whole, parts = Findings(), list(found.values())
        for part in parts:
            whole.add(part)

        def rank(key: RouteKey) -> tuple[int, int, int, RouteKey]:
            return -max(part.counts[key] for part in parts), -whole.counts[key], len(key[1]), key

        keys = sorted(whole.routes, key=rank)
        return cls(
            settings=settings,
            routes=[whole.routes[key] for key in keys],
            runs=parts[0].runs,
            counts=np.array([[part.counts[key] for key in keys] for part in parts], int),
            unexplained=np.array([part.unexplained for part in parts]),
            oscillating=np.array([part.oscillating for part in parts]),
            counters=[Counters(p.steps, p.approximated, dict(p.unresolved)) for p in parts],
        )

    @property
    def setting(self) -> Setting:
        return next(iter(self.settings.values()))

    @property
    def outcome(self) -> str:
        return next(iter(self.setting.chosen_readouts().named))

    @property
    def lost(self) -> Array:
        return np.array([each.lost for each in self.counters], int)

    @property
    def reached(self) -> Array:
        """The runs that have the outcome."""
        return np.asarray(self.counts.sum(axis=1) + self.unexplained)

    def sample(self, counts: Array, are_routes: bool = True) -> Sample:
        """An unexplained run may have taken any route."""
        lost = self.lost + are_routes * self.unexplained
        runs = np.full((len(lost), 1), self.runs)
        return Sample.of_counts(counts, runs=runs, lost=lost[:, None])

    def only_deep(self, counts: Array) -> Array:
        is_deep = np.array([not each.dynamics.is_asynchronous for each in self.settings.values()])
        level = corrected(CONFIDENCE, counts.shape[1])
        return only_deep(self.sample(counts), is_deep, level).ravel()

    @cached_property
    def groups(self) -> list[list[int]]:
        """The places of the routes that differ in their locks alone, commonest first."""
        groups = defaultdict(list)
        for place, route in enumerate(self.routes):
            groups[route.key[1]].append(place)
        return sorted(groups.values(), key=lambda own: -self.counts[:, own].sum(axis=1).max())

    @cached_property
    def group_counts(self) -> Array:
        """A row for each group."""
        counts = [self.counts[:, own].sum(axis=1) for own in self.groups]
        return np.array(counts, int).reshape(-1, len(self.settings))

    @cached_property
    def deep_groups(self) -> Array:
        return self.only_deep(self.group_counts.T)

    def values(self, literals: int) -> dict[str, int]:
        names = self.setting.components.names
        return {names[literal >> 1]: literal & 1 for literal in members(literals)}

    def _by_dynamics(self, rows: pd.DataFrame, shares: Estimate) -> pd.DataFrame:
        table = rows.loc[rows.index.repeat(len(self.settings))].reset_index(drop=True)
        columns = {title: each.T.ravel() for title, each in shares.columns("share").items()}
        return table.assign(dynamics=list(self.settings) * len(rows), **columns)

    def table(self) -> pd.DataFrame:
        rows = pd.DataFrame({"route": np.arange(len(self.routes)) + 1})
        rows["events"] = np.array([len(route.events) for route in self.routes], int)
        rows["races"] = np.array([route.late_reads for route in self.routes], int)
        rows["permissive_only"] = self.only_deep(self.counts)
        table = self._by_dynamics(rows, self.sample(self.counts).estimate(CONFIDENCE))
        if self.unexplained.any():
            rest = pd.DataFrame({"route": [UNEXPLAINED], "permissive_only": False})
            shares = self.sample(self.unexplained[:, None], False).estimate(CONFIDENCE)
            table = pd.concat([table, self._by_dynamics(rest, shares)], ignore_index=True)
            table = table.astype({"events": "Int64", "races": "Int64"})
        return table[["route", "dynamics", "share", "ci_low", "ci_high", *rows.columns[1:]]]

    def events(self) -> pd.DataFrame:
        names = self.setting.components.names
        counts = np.zeros((len(self.settings), 2 * len(names)), int)
        for route, own in zip(self.routes, self.counts.T, strict=True):
            counts[:, list({event.literal for event in route.events})] += own[:, None]
        reached = self.reached[:, None]
        order = np.argsort(-(counts / reached.clip(1)).max(axis=0), kind="stable")
        order = order[counts.sum(axis=0)[order] > 0]
        rows = pd.DataFrame({"component": [names[k >> 1] for k in order], "value": order & 1})
        sample = Sample.of_counts(counts[:, order], runs=reached, lost=self.unexplained[:, None])
        shares = sample.estimate(CONFIDENCE).apply(lambda each: np.where(reached, each, np.nan))
        return self._by_dynamics(rows, shares)
