"""Initial states: every form of ``init``, read into one distribution over configurations."""

import numbers
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
from colomoto.types import Hypercube

from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion, warn
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.start import Start, start_of
from colomoto_mpsim.model.state_laws import ANY, Distributions, level_law, marginals
from colomoto_mpsim.model.state_tables import (
    SupportsPopulation,
    joint_laws,
    levels_drawn,
    population_laws,
    read_starts,
    table_laws,
)
from colomoto_mpsim.model.tables.record import TableRecord
from colomoto_mpsim.model.tables.sheet import is_table
from colomoto_mpsim.model.tables.table import has_attractors

_Entries = list[tuple[Any, Any]]
_KEYWORDS = ("random", "inputs")
_CHANCE = re.compile(r"[0-9]*\.[0-9]+([eE]-?[0-9]+)?|[0-9]+[eE]-[0-9]+")


class _StartLaws(NamedTuple):
    """The laws that an ``init`` gives. The ``unnamed`` bits have theirs from a keyword."""

    laws: Distributions
    lost: float = 0.0
    unnamed: frozenset[str] = frozenset()
    tables: tuple[TableRecord, ...] = ()

    @property
    def named(self) -> set[str]:
        return _bits(self.laws) - self.unnamed


def read_start(
    network: Network,
    init: Any,
    default: Any = 0,
    place: str = "init",
    clamp: bool = True,
    *,
    over: Any = (),
    checks_constants: bool = True,
) -> Start:
    """Read ``init``. Clamped components start at their level.

    Those left out start as in ``over``, which is another ``init``, or else at ``default``. With
    ``checks_constants``, it warns of those that the source holds at another level.
    """
    components = network.components
    if not isinstance(default, str | numbers.Integral) or default not in (0, 1, ANY):
        raise MPSimError(f"default must be 0, 1 or '*', not {excerpt(default)}")
    with located(place):
        own, below = _read(network, init), _read(network, over)
    laws = _overlaid(own.laws, below.laws)
    laws |= _default_laws(components, laws, default)
    start = start_of(components, laws, own.lost + below.lost * (1 - own.lost))
    if tables := below.tables + own.tables:
        start = replace(start, tables=tables)
    start = start.clamped(network) if clamp else start
    if components.constants and checks_constants:
        kept = {bit for name in network.inputs for bit in components.bits(name)}
        mutated = set(components.names) - kept
        components.warn_of_moved_constants(start.cube(), own.named | below.named | mutated)
    return start


def read_laws(network: Network, init: Any) -> tuple[Distributions, float, tuple[TableRecord, ...]]:
    """What ``init`` says of the components that it names, its unresolved share, and any table."""
    reading = _read(network, init)
    return reading.laws, reading.lost, reading.tables


def _bits(laws: Distributions) -> set[str]:
    return {bit for bits in laws for bit in bits}


def _read(network: Network, init: Any) -> _StartLaws:
    components = network.components
    if is_table(init) and not (isinstance(init, str) and _is_known(network, init)):
        table = read_starts(components, init)
        return _StartLaws(*table_laws(components, table, init), tables=(table.record,))
    if isinstance(init, SupportsPopulation):
        return _StartLaws(*population_laws(components, init.__mpsim_population__()))
    if isinstance(init, str):
        return _read_text(network, unicodedata.normalize("NFC", init.strip()))
    if isinstance(init, Mapping | pd.Series):
        laws = _laws(components, list(init.items()))
        _warn_of_lists(components, init)
        is_row = isinstance(init, pd.Series) and has_attractors(init)
        is_attractor = is_row or isinstance(init, Hypercube)
        return _StartLaws(levels_drawn(components, laws) if is_attractor else laws)
    if isinstance(init, Iterable) and not isinstance(init, bytes):
        return _read_list(network, [entry for item in init for entry in _entries(network, item)])
    raise MPSimError(
        "expected a list of active components, a dict of levels, a table of states, "
        f"a Propensities or 'random', not {excerpt(init)}"
    )


def _entries(network: Network, item: Any) -> _Entries:
    """An item of a list is a name, or else words as one string would have them."""
    if isinstance(item, str) and not _is_known(network, item):
        entries = list(_listed_entries(network, item))
        if re.search(r"[,=]", item) or (entries and all(_is_known(network, n) for n, _ in entries)):
            return entries
    return [(item, 1)]


def _laws(components: Components, entries: _Entries) -> Distributions:
    keys = (key if isinstance(key, tuple) else [key] for key, _ in entries)
    components.check_distinct([name for key in keys for name in key])
    laws: Distributions = {}
    for key, value in entries:
        if isinstance(key, tuple):
            laws |= joint_laws(components, key, value)
        else:
            laws[components.bits(key)] = level_law(components, key, value)
    return laws


def _warn_of_lists(components: Components, init: Mapping[Any, Any] | pd.Series) -> None:
    doubtful = [
        (name, list(value))
        for name, value in init.items()
        if isinstance(value, list | tuple) and list(value) in ([0, 1], [1, 0])
        if len(components.bits(name)) == 1
    ]
    if doubtful:
        (name, value), others = doubtful[0], len(doubtful) - 1
        warn(
            f"{value} lists the levels that {name} may start at, so it is a fair coin"
            f"{f' (and likewise for {others} more)' if others else ''}. In MaBoSS it would mean "
            f"{'ON' if value[1] else 'OFF'}: write {int(value[1])} for that, or '*' for the coin"
        )


def _overlaid(laws: Distributions, below: Distributions) -> Distributions:
    """``laws``, and the marginals of ``below`` on the other components."""
    return laws | marginals(below, _bits(laws))


def _named_state(network: Network, name: Any) -> Mapping[Any, Any] | None:
    """The state that the file stores under a name, or that a keyword stands for."""
    if not isinstance(name, str) or name in network.components:
        return None
    if name in network.named_states:
        return dict(network.named_states[name])
    if name.lower() not in _KEYWORDS:
        return None
    groups = network.components.grouped(True)
    if name.lower() != "inputs":
        return dict.fromkeys(groups, ANY)
    return {each: ANY for each in network.inputs if network.cut_bits.isdisjoint(groups[each])}


def _read_list(network: Network, entries: _Entries) -> _StartLaws:
    """Entries that name states bring those in, under the entries that name components."""
    components, own = network.components, []
    stored: dict[Any, Any] = {}
    free: dict[str, Mapping[Any, Any]] = {}
    for name, value in entries:
        state = _named_state(network, name)
        if state is None:
            components.bits(name)
            own.append((name, value))
        elif value != 1:
            raise MPSimError(f"{name} is a state, not a component, so it takes no level")
        elif name not in network.named_states:
            free[name.lower()] = state
        else:
            for key, level in state.items():
                if stored.get(key, ANY) == ANY:
                    stored[key] = level
                elif level not in (ANY, stored[key]):
                    raise MPSimError(f"the stored states disagree on {key}")
    laws, unnamed = _laws(components, own), set[str]()
    for state in (free.get("inputs", {}), stored, free.get("random", {})):
        below = _laws(components, list(state.items()))
        if state is not stored:
            unnamed |= _bits(below) - _bits(laws)
        laws = _overlaid(laws, below)
    return _StartLaws(laws, unnamed=frozenset(unnamed))


def _read_text(network: Network, text: str) -> _StartLaws:
    components = network.components
    if text in network.named_states:
        return _StartLaws(_laws(components, list(network.named_states[text].items())))
    if text in components:
        return _StartLaws(_laws(components, [(text, 1)]))
    if re.fullmatch(r"[01*\-]+", text):
        if len(text) != len(components):
            raise MPSimError(
                f"the state string has {len(text)} characters for {len(components)} components"
            )
        return _StartLaws(_laws(components, list(zip(sorted(components.names), text, strict=True))))
    entries = list(_listed_entries(network, text))
    if not re.search(r"[,=]", text) and not all(_is_known(network, name) for name, _ in entries):
        known = [*network.named_states, *components.names, *components.labels.values(), *_KEYWORDS]
        raise MPSimError(f"unknown component or state {excerpt(text)}{suggestion(text, known)}")
    return _read_list(network, entries)


def _is_known(network: Network, name: str) -> bool:
    return name in network.components or name in network.named_states or name.lower() in _KEYWORDS


def _listed_entries(network: Network, text: str) -> Iterator[tuple[str, Any]]:
    """The entries of ``TNF,ATP,E2F1=2,FAS=*,ROS=0.3``. Spaces may stand for the commas."""

    def entry(item: str) -> tuple[str, Any]:
        if _is_known(network, item) or "=" not in item:
            return item, 1
        name, _, value = map(str.strip, item.rpartition("="))
        return name, float(value) if _CHANCE.fullmatch(value) else value

    for part in network.components.split(text):
        name, value = entry(part)
        if _is_known(network, name) and len(str(value).split()) < 2:
            yield name, value
        else:
            items = network.components.split(part, " \t\n\r\u00a0")
            glued = "\0".join(items).replace("\0=", "=").replace("=\0", "=")
            yield from map(entry, glued.split("\0"))


def _default_laws(components: Components, given: Distributions, default: Any) -> Distributions:
    covered = _bits(given)
    laws: Distributions = {}
    if default == 0:
        return laws
    for name, bits in components.grouped(default == ANY).items():
        if covered.isdisjoint(bits):
            laws[bits] = level_law(components, name, default)
        elif default == ANY:
            laws |= _other_bits(components, name, given, covered)
        elif bits[0] not in covered:
            laws[bits[:1]] = {(1,): 1.0}
    return laws


def _is_fixed(laws: Distributions, bit: str, value: int) -> bool:
    law = laws.get((bit,))
    return isinstance(law, dict) and list(law) == [(value,)]


def _other_bits(
    components: Components, name: str, given: Distributions, covered: set[str]
) -> Distributions:
    """Random values for a component's bits that were left out: a level, if the others fix some."""
    bits = components.bits(name)
    left = [k for k, bit in enumerate(bits) if bit not in covered]
    rows = [
        row
        for row in (level_law(components, name, ANY) if left else ())
        if all(k in left or _is_fixed(given, bit, row[k]) for k, bit in enumerate(bits))
    ]
    if not rows:
        return {(bits[k],): level_law(components, bits[k], ANY) for k in left}
    law = {tuple(row[k] for k in left): 1 / len(rows) for row in rows}
    return {tuple(bits[k] for k in left): law}
