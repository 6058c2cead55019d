"""The page of the routes: their shares, and the commonest in sentences."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.explain.routes.literals import members
from colomoto_mpsim.analyses.explain.routes.records import CutRoute, Event
from colomoto_mpsim.analyses.explain.routes.table import UNEXPLAINED, RouteCounts
from colomoto_mpsim.common.wording import counted, first_few, joined, percent
from colomoto_mpsim.errors import Advice
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.phenotypes import UNRESOLVED
from colomoto_mpsim.results.data.outcome import explanation
from colomoto_mpsim.results.pages import about
from colomoto_mpsim.results.pages.page import Hint, Page, number

_ROWS = 8  # of the table of shares
_TOLD = 2  # routes in sentences, beside the commonest under each dynamics
_LISTED = 24  # values in a list
# Routes are scattered if the first so many have less than this part of the runs that have one.
_FIRST = 5
_SCATTERED = 0.5


class Words:
    """Literals as people say them. A bit of a level is ``X ≥ 2``."""

    def __init__(self, components: Components) -> None:
        self._names = [(components.shown(name), 0) for name in components.names]
        for name, bits in components.levels.items():
            for level, bit in enumerate(bits, 1):
                self._names[components.index[bit]] = components.shown(name), level

    def value(self, literal: int, verb: str = "") -> str:
        name, level = self._names[literal >> 1]
        state = f"{'<≥'[literal & 1]} {level}" if level else ("off", "on")[literal & 1]
        return " ".join(filter(None, [name, verb, state]))

    def values(self, literals: int, verb: str = "") -> str:
        every = [self.value(literal, verb) for literal in members(literals)]
        return joined(every) if len(every) <= _LISTED else first_few(every, _LISTED)

    def event(self, literal: int) -> str:
        name, level = self._names[literal >> 1]
        verb = "rises" if literal & 1 else "falls"
        return f"{name} {verb}" + (f" to {'<≥'[literal & 1]} {level}" if level else "")

    def late_read(self, event: Event, late: int) -> str:
        name, _ = self._names[late >> 1]
        return (
            f"{self.event(event.literal)} on reading {self.value(late, 'as still')}, though "
            f"{name} has {('risen', 'fallen')[late & 1]}"
        )


def loops(route: CutRoute) -> list[int]:
    """The sets of the lock's values that keep each other."""
    import networkx as nx

    graph = nx.DiGraph((j, i) for i, supports in route.supports for j in members(supports))
    parts = nx.strongly_connected_components(graph)
    cyclic = [own for own in parts if len(own) > 1 or graph.has_edge(*own, *own)]
    return sorted(sum(1 << literal for literal in own) for own in cyclic)


def lock_in_words(route: CutRoute, words: Words) -> Iterator[str]:
    rest = route.lock
    alone = 0
    for loop in loops(route):
        rest &= ~loop
        if loop.bit_count() > 1:
            yield f"{words.values(loop)} keep each other."
        else:
            alone |= loop
    constants = sum(1 << literal for literal, supports in route.supports if not supports)
    for own, one, several in (
        (alone, "keeps itself", "each keep themselves"),
        (constants, "is constant", "are constant"),
        (rest & ~constants, "follows", "follow"),
    ):
        if own:
            yield f"{words.values(own)} {one if own.bit_count() == 1 else several}."


def _told(route: CutRoute, words: Words) -> Iterator[str]:
    def step(event: Event) -> str:
        reasons = [words.value(each, "is") for each in members(event.reads & ~event.late)]
        reasons += [words.value(each, "is still read as") for each in members(event.late)]
        return f"{words.event(event.literal)}, as {joined(reasons) or 'its rule is constant'}."

    start = f"It starts with {words.values(route.start)}." if route.start else ""
    yield " ".join([start, *map(step, route.events)]).strip()
    late = [words.late_read(event, each) for event in route.events for each in members(event.late)]
    if late:
        yield f"{'Late reads' if len(late) > 1 else 'Late read'}: {'; '.join(late)}."
    yield " ".join(["Lock:", *lock_in_words(route, words)])


def _title(group: Sequence[int]) -> str:
    return f"{group[0] + 1}" + (f" ({len(group)} locks)" if len(group) > 1 else "")


def _coverage(found: RouteCounts) -> float:
    """Of the first routes, among all the runs that have one."""
    return float(found.group_counts[:_FIRST].sum() / found.counts.sum()) if found.routes else 1


def _add_what_they_share(page: Page, found: RouteCounts, words: Words) -> None:
    counts = np.zeros((2, 2 * len(found.setting.components)))
    for route, count in zip(found.routes, found.counts.sum(axis=0), strict=True):
        counts[0, list(members(route.lock))] += count
        counts[1, list({event.literal for event in route.events})] += count
    order = np.argsort(-counts.max(axis=0), kind="stable")[:_LISTED]
    order = order[counts[:, order].any(axis=0)]
    shares = counts[:, order] / found.counts.sum()
    columns = {"value": map(words.value, order), "in the lock": shares[0], "an event": shares[1]}
    page.add_table(
        pd.DataFrame({title: list(cells) for title, cells in columns.items()}),
        f"The routes are scattered: the first {_FIRST} have {percent(round(_coverage(found), 3))} "
        "of the runs that have one. Over all the dynamics, these values are the commonest in them:",
    )


def _leading(found: RouteCounts) -> set[int]:
    """The commonest group under each dynamics, and among those that need depth."""
    if _coverage(found) < _SCATTERED:
        return set()
    firsts = {int(own.argmax()) for own in found.group_counts.T if own.any()}
    return firsts | set(np.flatnonzero(found.deep_groups)[:1].tolist())


def _told_groups(found: RouteCounts) -> list[int]:
    most = _TOLD if _coverage(found) >= _SCATTERED else 1
    return sorted({*range(min(most, len(found.groups))), *_leading(found)})


def told_routes(found: RouteCounts) -> list[int]:
    """The numbers of the routes that the page tells."""
    return [found.groups[k][0] + 1 for k in _told_groups(found)]


def page_of(found: RouteCounts) -> Page:
    setting = found.setting
    heading = f"{counted(len(found.routes), 'route')} to {found.outcome}"
    page = Page(
        f"{heading} ({found.runs:,} runs each, seed {setting.seed})", about.of_setting(setting)
    )
    groups = found.groups
    counts = found.group_counts
    is_deep = found.deep_groups
    shown = sorted({*range(min(_ROWS, len(groups))), *_leading(found)})
    _add_shares(page, found, shown)
    page.add(*_what_is_left(found))
    words = Words(setting.components)
    if _coverage(found) < _SCATTERED:
        _add_what_they_share(page, found, words)
    for k in _told_groups(found):
        route = found.routes[groups[k][0]]
        best = int(counts[k].argmax())
        dynamics = list(found.settings)[best]
        share = percent(round(counts[k][best] / found.runs, 3) or counts[k][best] / found.runs)
        page.add_heading(
            f"Route {groups[k][0] + 1}, a way there for {share} of the {dynamics} runs"
            + (", and for none at depth 1" if is_deep[k] else "")
            + ("" if route.events else ", is locked from the start")
        )
        page.add(*filter(None, _told(route, words)))
    if groups:
        page.add_heading("")
        page.add(*_cautions(found, [_title(groups[k]) for k in np.flatnonzero(is_deep)]))
        page.hints.append(Hint(Advice.TABLE, "routes()", "has them all"))
        page.hints.append(Hint(Advice.ROUTE, "plot(route=2)", "draws one"))
    return page


def _add_shares(page: Page, found: RouteCounts, shown: list[int]) -> None:
    rows = [(f"{found.outcome}, in all", found.reached, "", "", "")]
    is_deep = found.deep_groups
    for k, counts in zip(shown, found.group_counts[shown], strict=True):
        route = found.routes[found.groups[k][0]]
        note = "only with depth" if is_deep[k] else ""
        rows.append(
            (_title(found.groups[k]), counts, str(len(route.events)), str(route.late_reads), note)
        )
    others = {
        f"{len(found.groups) - len(shown):,} more": np.delete(found.group_counts, shown, 0).sum(0),
        UNEXPLAINED: found.unexplained,
        "(it oscillates)": found.oscillating,
        f"({UNRESOLVED})": found.lost,
    }
    rows += [(title, counts, "", "", "") for title, counts in others.items() if counts.any()]
    table = pd.DataFrame(
        [(title, *map(number, counts / found.runs), *rest) for title, counts, *rest in rows],
        columns=["route", *found.settings, "events", "late reads", "note"],
    )
    page.add_table(table.loc[:, table.ne("").any()], "Shares of all the runs:")


def _what_is_left(found: RouteCounts) -> Iterator[str]:
    if not found.reached.any():
        yield (
            f"{found.outcome} only oscillates: it holds for good in no run, so it has no route."
            if found.oscillating.any()
            else f"No run reaches {found.outcome}, so it has no route."
        )
    if found.unexplained.any():
        yield f"The {UNEXPLAINED} runs have the outcome, but their way was too long to follow."
    for reason in {reason: None for each in found.counters for reason in each.unresolved}:
        yield f"Some runs are {UNRESOLVED}: they {explanation(reason)}."
    if inexact := sum(each.approximated for each in found.counters):
        yield f"Runs with an inexact step: {inexact:,}."


def _cautions(found: RouteCounts, deep: list[str]) -> Iterator[str]:
    if deep:
        yield f"Routes that only deeper dynamics take: {first_few(deep, _LISTED)}."
        if not all(
            found.routes[found.groups[k][0]].late_reads for k in np.flatnonzero(found.deep_groups)
        ):
            yield "One with no late read is possible at depth 1 too, but too rare there to be seen."
    notes = [
        "A route is a way there, and not a cause: a run counts for one route that its events "
        "allow, though they may have come in another order."
    ]
    if len(found.groups) < len(found.routes):
        notes.append("Routes that differ in their locks alone share a row, and the first is told.")
    if found.setting.parameters["init"]["random"]:
        notes.append("The start is random, so other runs of a route may read other start values.")
    yield " ".join(notes)
