"""GINsim's stored states and mutants, whether they come from a file or from a live graph."""

from collections.abc import Container, Iterable
from typing import Any, NamedTuple

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, warn
from colomoto_mpsim.model.mutations import regulates
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.state_laws import ANY

NO_BOUND = -1
State = tuple[str, Iterable[tuple[str, Iterable[Any]]]]
"""A name, and some components with the levels that each may have."""


class Change(NamedTuple):
    """Keep ``target`` between two levels; or, in its rule, read ``regulator`` as ``low``."""

    target: str
    low: int
    high: int
    regulator: str | None = None


def _unused(written: str, taken: Container[str]) -> str:
    stem = name = written.strip() or "unnamed"
    count = 1
    while name in taken:
        count += 1
        name = f"{stem} ({count})"
    return name


def named_states(network: Network, stored: Iterable[State]) -> dict[str, dict[str, Any]]:
    components, states = network.components, dict[str, dict[str, Any]]()
    free = dict.fromkeys(components.grouped(), ANY)
    for written, entries in stored:
        name = _unused(written, states)
        limits.enforce(len(states) * len(free), limits.STORED_LEVELS, "levels in stored states")
        state: dict[str, Any] = dict(free)
        for node, values in entries:
            try:
                components.bits(node)
                levels = sorted({components.level(node, value) for value in values})
            except MPSimError as error:
                warn(f"{node!r} is dropped from the stored state {name!r}: {error}")
            else:
                state[node] = levels[0] if len(levels) == 1 else levels or ANY
        states[name] = state
    return states


def named_mutations(
    network: Network, stored: Iterable[tuple[str, Iterable[Change]]]
) -> dict[str, Any]:
    """A mutant whose changes cannot be read or applied is left out, with a warning."""
    mutants: dict[str, Any] = {}
    for written, changes in stored:
        name = _unused(written, mutants)
        try:
            mutants[name] = _notation(network, changes) or {}
        except MPSimError as error:
            warn(f"the stored mutant {name!r} is left out: {error}")
    return mutants


def _notation(network: Network, changes: Iterable[Change]) -> str:
    """A mutant's changes as bioLQM writes them."""
    components, ranges, blocked = network.components, dict[str, list[int]](), dict[str, int]()
    for target, low, high, regulator in changes:
        if regulator is not None:
            level = components.level(regulator, low)
            if regulates(network, regulator, target):
                blocked.setdefault(f"{regulator}:{target}", level)
            continue
        low = components.level(target, 0 if low == NO_BOUND else low)
        high = components.level(target, "ON" if high == NO_BOUND else high)
        if low > high:
            raise MPSimError(f"the range {low}:{high} of {target} is empty")
        # A later change restricts what an earlier one left.
        ranges[target] = [min(max(level, low), high) for level in ranges.get(target, (low, high))]
    forced = {name: f"{a}" if a == b else f"{a}:{b}" for name, (a, b) in ranges.items()}
    return " ".join(f"{name}%{level}" for name, level in (forced | blocked).items())
