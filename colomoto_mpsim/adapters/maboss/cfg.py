"""What ``.cfg`` files say of a model: parameters, initial states, hidden nodes and the time."""

import math
import numbers
import re
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from colomoto_mpsim.adapters.maboss.bnd import without_comments
from colomoto_mpsim.adapters.maboss.syntax import Scanner, Token, error_at
from colomoto_mpsim.adapters.maboss.values import Evaluator
from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion, warn
from colomoto_mpsim.model.choices import Distribution, merged
from colomoto_mpsim.model.state_laws import ANY

T = TypeVar("T")

_NODE_SETTINGS = ("istate", "is_internal", "refstate", "in_graph")
_RUN_SETTINGS = (
    "discrete_time",
    "display_traj",
    "init_pop",
    "max_time",
    "pop_base",
    "sample_count",
    "seed_pseudorandom",
    "statdist_cluster_threshold",
    "statdist_similarity_cache_max_size",
    "statdist_traj_count",
    "thread_count",
    "time_tick",
    "use_glibcrandgen",
    "use_mtrandgen",
    "use_physrandgen",
)
_REFUSED = {
    "schedule": "changes a node at set times: for that, go on from a timed result as init",
    "pop_istate": "is PopMaBoSS's, and populations are not read",
    "custom_pop_output": "is PopMaBoSS's, and populations are not read",
}
_OPENING = re.compile(
    rf"\s*+(?:\$\w++|(?:\w++|\[[\w\s,]++\])\.(?:{'|'.join(_NODE_SETTINGS)})"
    rf"|{'|'.join(_RUN_SETTINGS)})\s*+=[^;]*+;",
    re.IGNORECASE,
)
_FILLED_LINE = re.compile(r"\S.*")
UNTIMED = "$mpsim_unset_max_time"
"""A simulation always has a ``max_time``. While that has this value, nobody has chosen it."""

DEFAULT_MAX_TIME, _DEFAULT_TIME_TICK = 1000, 0.5  # MaBoSS's
_MOST_WARNINGS = 20  # for one file; the rest are counted
_COIN: Distribution = {(0,): 0.5, (1,): 0.5}


def is_cfg(text: str) -> bool:
    return ";" in text and _OPENING.match(without_comments(text)) is not None


class Configuration:
    """Statements apply in order, so a later file overrides an earlier one."""

    def __init__(self, nodes: Collection[str]) -> None:
        self.nodes = nodes
        self.parameters: dict[str, float] = {}
        self.hidden: set[str] = set()
        self.settings: dict[str, float] = {}
        self._laws: dict[tuple[str, ...], Distribution] = {}
        self._owners: dict[str, tuple[str, ...]] = {}
        self._evaluator = Evaluator((), self.parameters)
        self._read_by: dict[str, set[str]] = {}  # the parameters that each value was computed from
        self._reading: set[str] = set()

    def read(self, source: str, text: str) -> None:
        self._source, self._lines = source, dict[str, int]()
        self._warnings = 0
        with located(source):
            limits.enforce_tokens(text)
            filled = sum(1 for _ in _FILLED_LINE.finditer(text))
            limits.enforce(filled, limits.LINES, "lines in a configuration")
            scanner = Scanner(text)
            while scanner.next.kind != "end":
                if not scanner.accept(";"):
                    self._reading = set()
                    self._read_by[self._statement(scanner)] = self._reading
                    scanner.expect(";")
        if self._warnings > _MOST_WARNINGS:
            warn(f"{source}: {self._warnings - _MOST_WARNINGS:,} more warnings are not shown")

    def override(self, given: Mapping[str, Any], others: Iterable[str]) -> None:
        """Set parameters and a run's settings, as a last file would. Names are only looked up.

        ``others`` are the parameters that exist although no file may have set them.
        """
        if not hasattr(given, "items"):
            raise MPSimError(f"expected a dict such as {{'$rate': 2}}, not {excerpt(given)}")
        known, changed = {*self.parameters, *others, *_RUN_SETTINGS}, dict[str, float]()
        for spelling, value in given.items():
            name = f"${spelling}" if f"${spelling}" in known else spelling
            if name not in known:
                hint = suggestion(spelling, known)
                raise MPSimError(f"the model has no parameter {excerpt(spelling)}{hint}")
            if name in changed:
                raise MPSimError(f"{name} is given more than once")
            is_number = isinstance(value, numbers.Real | np.bool_)
            if not is_number or not abs(value) <= sys.float_info.max:
                raise MPSimError(f"{name} must be a finite number, not {excerpt(value)}")
            changed[name] = float(value)
        for name, value in changed.items():
            (self.parameters if name.startswith("$") else self.settings)[name] = value
        self._warn_of_stale_values(changed.keys())

    def _warn_of_stale_values(self, changed: Collection[str]) -> None:
        stale = [
            target
            for target, read in self._read_by.items()
            if target not in changed and not read.isdisjoint(changed)
        ]
        if stale:
            warn(
                f"the .cfg has computed {first_few(stale, 5)} from the old value of a parameter "
                "that is now changed. As with one more .cfg, that is not computed again"
            )

    def _may_warn(self) -> bool:
        self._warnings += 1
        return self._warnings <= _MOST_WARNINGS

    def initial_state(self) -> dict[Any, Any]:
        """The laws as an ``init``. A node with none is random."""
        state: dict[Any, Any] = {}
        for name in self.nodes:
            group = self._owners.get(name, (name,))
            law = self._laws.get(group, _COIN)
            if len(group) > 1:
                state[group] = law
            elif len(law) == 1:
                state[name] = next(iter(law))[0]
            elif law[(1,)] < 1:
                state[name] = ANY if law == _COIN else law[(1,)]
            else:  # the chance of 0 is too small to show in that of 1
                state[name] = {0: law[(0,)], 1: 1.0}
        return state

    @property
    def counts_steps(self) -> bool:
        return bool(self.settings.get("discrete_time"))

    def time_settings(self) -> tuple[float, float] | None:
        """``max_time`` and ``time_tick``, if the files give an end and a whole tick before it."""
        end, tick = (
            self.settings.get("max_time"),
            self.settings.get("time_tick", _DEFAULT_TIME_TICK),
        )
        if self.counts_steps or end is None or end == self.parameters.get(UNTIMED):
            return None
        if not 0 <= tick <= end < math.inf:
            warn(f"max_time = {end:g} and time_tick = {tick:g} give no time, so none is stored")
            return None
        return end, tick

    def _statement(self, scanner: Scanner) -> str:
        """Apply a statement. Returns what it sets."""
        if scanner.next.kind == "parameter":
            name = scanner.take().text
            scanner.expect("=")
            self.parameters[name] = self._number(scanner)
            return name
        if scanner.accept("["):
            nodes = _listed(scanner, lambda: self._node(scanner.expect("name", "a node's name")))
            scanner.expect("]")
            scanner.expect(".")
            setting = _setting(scanner, scanner.expect("name", "istate"), ["istate"])
            self._set_law(setting, tuple(nodes), self._law(scanner, setting, len(nodes)))
            return f"{', '.join(nodes)}.istate"
        first = scanner.expect("name", "a $parameter, a node's setting or a run's setting")
        if scanner.accept("."):
            target = f"{first.text}.{scanner.next.text.lower()}"
            self._node_setting(scanner, self._node(first))
            return target
        self._run_setting(scanner, first)
        return first.text.lower()

    def _run_setting(self, scanner: Scanner, name: Token) -> None:
        _setting(scanner, name)
        self.settings[name.text.lower()] = self._number(scanner)
        if name.text.lower() not in _RUN_SETTINGS and self._may_warn():
            known = [*_RUN_SETTINGS, *self.parameters]
            known += [f"{name.text}.istate"] if name.text in self.nodes else []
            warn(
                f"{self._source}: line {name.line}: {name.text} is no setting of MaBoSS, so it is "
                f"left out{suggestion(name.text, known, 0.1 if name.text in self.nodes else 0.8)}"
            )

    def _node_setting(self, scanner: Scanner, node: str) -> None:
        setting = _setting(scanner, scanner.expect("name", "a node's setting"), _NODE_SETTINGS)
        value = self._number(scanner)
        if setting.text.lower() == "istate":
            if math.isnan(value):
                raise error_at(setting, f"the initial state of {node} is not a number")
            self._set_law(setting, (node,), _COIN if value < 0 else {(int(value > 0),): 1.0})
        elif setting.text.lower() == "is_internal":
            (self.hidden.add if value else self.hidden.discard)(node)

    def _number(self, scanner: Scanner) -> float:
        expression = scanner.expression()
        self._reading.update(token.text for token in expression if token.kind == "parameter")
        return self._evaluator.number(expression)

    def _node(self, token: Token) -> str:
        if token.text not in self.nodes:
            hint = suggestion(token.text, self.nodes)
            raise error_at(token, f"the network has no node {excerpt(token.text)}{hint}")
        return token.text

    def _law(self, scanner: Scanner, place: Token, width: int) -> Distribution:
        def entry() -> tuple[tuple[int, ...], float]:
            weight, bracket = self._number(scanner), scanner.expect("[")
            values = _listed(scanner, lambda: int(self._number(scanner) != 0))
            scanner.expect("]")
            if len(values) != width:
                raise error_at(bracket, f"expected {width} values in [ ], found {len(values)}")
            if not 0 <= weight < math.inf:
                raise error_at(bracket, f"a weight must be a number from 0 up, not {weight}")
            return tuple(values), weight

        law = merged(_listed(scanner, entry))
        if not 0 < (total := sum(law.values())) < math.inf:
            raise error_at(place, f"the weights add up to {total:g}")
        total = math.fsum(law.values())
        return {pattern: weight / total for pattern, weight in law.items() if weight / total}

    def _set_law(self, place: Token, group: tuple[str, ...], law: Distribution) -> None:
        members = set(group)
        if len(members) < len(group):
            raise error_at(place, "a node is listed twice")
        for node in group:
            earlier = self._owners.get(node, ())
            if earlier in self._laws and not members.issuperset(earlier):
                raise error_at(
                    place, f"{node} already has a joint initial law, in {excerpt(list(earlier))}"
                )
            if node in self._lines and self._laws.get(earlier) != law and self._may_warn():
                warn(
                    f"{self._source}: line {place.line}: the initial state of {node} replaces "
                    f"that of line {self._lines[node]}"
                )
            self._laws.pop(earlier, None)
            self._owners[node], self._lines[node] = group, place.line
        self._laws[group] = law


def _setting(scanner: Scanner, name: Token, known: Collection[str] = ()) -> Token:
    """Check a setting's name, and take the ``=`` after it."""
    if reason := _REFUSED.get(name.text.lower()):
        raise error_at(name, f"{name.text} {reason}")
    if known and name.text.lower() not in known:
        raise error_at(name, f"expected {' or '.join(known)}, found {excerpt(name.text)}")
    scanner.expect("=")
    return name


def _listed(scanner: Scanner, item: Callable[[], T]) -> list[T]:
    items = [item()]
    while scanner.accept(","):
        items.append(item())
    return items
