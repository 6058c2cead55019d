"""What ``.cfg`` files say of a model: parameters, initial states, hidden nodes and the time."""

import math
import os
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from colomoto_mpsim.adapters.maboss.bnd import without_comments
from colomoto_mpsim.adapters.maboss.rates import rounded
from colomoto_mpsim.adapters.maboss.syntax import Scanner, Token, error_at
from colomoto_mpsim.adapters.maboss.values import Evaluator
from colomoto_mpsim.errors import excerpt, located, suggestion, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.choices import Law, merged
from colomoto_mpsim.model.state_laws import ANY

T = TypeVar("T")

_NODE_SETTINGS = ("istate", "is_internal", "refstate", "in_graph")
_RUN_SETTINGS = (
    "discrete_time",
    "display_traj",
    "init_pop",
    "max_time",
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
_DEFAULT_TIME_TICK = 0.1  # MaBoSS's
_COIN: Law = {(0,): 0.5, (1,): 0.5}


def is_cfg(text: str) -> bool:
    return ";" in text and _OPENING.match(without_comments(text)) is not None


def config_beside(path: files.PathLike) -> Path | None:
    """The ``.cfg`` with the same stem in the same folder, in any letter case."""
    path = files.as_path(path)
    wanted = f"{path.stem}.cfg"
    with suppress(OSError):
        names = [wanted] if (path.parent / wanted).exists() else sorted(os.listdir(path.parent))
        for name in names:
            if name.lower() == wanted.lower() and name != path.name:
                return path.parent / name
    return None


class Configuration:
    """Statements apply in order, so a later file overrides an earlier one."""

    def __init__(self, nodes: Collection[str]) -> None:
        self.nodes = nodes
        self.parameters: dict[str, float] = {}
        self.hidden: set[str] = set()
        self.settings: dict[str, float] = {}
        self._laws: dict[tuple[str, ...], Law] = {}
        self._owners: dict[str, tuple[str, ...]] = {}
        self._evaluator = Evaluator((), self.parameters)

    def read(self, source: str, text: str) -> None:
        self._source, self._lines = source, dict[str, int]()
        with located(source):
            scanner = Scanner(text)
            while scanner.next.kind != "end":
                if not scanner.accept(";"):
                    self._statement(scanner)
                    scanner.expect(";")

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

    def time(self) -> tuple[float, float] | None:
        """The window over which MaBoSS averages its last row, if the files give an end."""
        if self.counts_steps or "max_time" not in self.settings:
            return None
        end, tick = self.settings["max_time"], self.settings.get("time_tick", _DEFAULT_TIME_TICK)
        if not (0 <= end < math.inf and 0 <= tick < math.inf):
            warn(f"max_time = {end:g} and time_tick = {tick:g} give no time, so none is stored")
            return None
        return min(end, max(0.0, rounded(end - tick))), end

    def _statement(self, scanner: Scanner) -> None:
        if scanner.next.kind == "parameter":
            name = scanner.take().text
            scanner.expect("=")
            self.parameters[name] = self._number(scanner)
        elif scanner.accept("["):
            nodes = _listed(scanner, lambda: self._node(scanner.expect("name", "a node's name")))
            scanner.expect("]")
            scanner.expect(".")
            setting = _setting(scanner, scanner.expect("name", "istate"), ["istate"])
            self._set_law(setting, tuple(nodes), self._law(scanner, setting, len(nodes)))
        else:
            first = scanner.expect("name", "a $parameter, a node's setting or a run's setting")
            if scanner.accept("."):
                self._node_setting(scanner, self._node(first))
            else:
                self._run_setting(scanner, first)

    def _run_setting(self, scanner: Scanner, name: Token) -> None:
        _setting(scanner, name)
        self.settings[name.text.lower()] = self._number(scanner)
        if name.text.lower() not in _RUN_SETTINGS:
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
        return self._evaluator.number(scanner.expression())

    def _node(self, token: Token) -> str:
        if token.text not in self.nodes:
            hint = suggestion(token.text, self.nodes)
            raise error_at(token, f"the network has no node {excerpt(token.text)}{hint}")
        return token.text

    def _law(self, scanner: Scanner, place: Token, width: int) -> Law:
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

    def _set_law(self, place: Token, group: tuple[str, ...], law: Law) -> None:
        members = set(group)
        if len(members) < len(group):
            raise error_at(place, "a node is listed twice")
        for node in group:
            earlier = self._owners.get(node, ())
            if earlier in self._laws and not members.issuperset(earlier):
                raise error_at(
                    place, f"{node} already has a joint initial law, in {excerpt(list(earlier))}"
                )
            if node in self._lines and self._laws.get(earlier) != law:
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
