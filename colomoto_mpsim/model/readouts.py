"""Read-outs: components, rules and scores, each with a value on every attractor.

A *probe* is a rule that is 0, 1 or `FREE` (both) on an attractor. Each read-out is a weighted sum
of probes, where `FREE` counts for one half. So runs need to keep only the probes' joint values.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.formula import variable
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import Rule, compile_rule
from colomoto_mpsim.model.spelling import unquoted

_WORTH = np.array([0, 1, 0.5])
RULE_SIGNS = set("&|!~(¬∧∨'\"")  # noqa: RUF001
_TERM = re.compile(r"(?s)(?:(\d*\.?\d+(?:[eE][+-]?\d+)?)(?:\s*\*\s*|\s+))?(.+)")
# A name may hold a sign, so signs between spaces are tried first.
_SIGNS = (re.compile(r"(?:^|\s+)([+-])(?:\s+|(?<=^.))"), re.compile(r"\s*([+-])\s*"))


class Score:
    """A read-out that sums components' values, each times its weight.

    Parameters
    ----------
    weights
        A dict from component to number. They may be negative, but not all 0.

    See Also
    --------
    Screen.ranking : Order mutants by a score.

    Examples
    --------
    >>> Score({"Prosurvival": 1, "Antisurvival": -1}).name
    'Prosurvival - Antisurvival'
    """

    def __init__(self, weights: Mapping[str, float]) -> None:
        if not hasattr(weights, "items") or not len(weights):
            raise MPSimError(f"a Score takes a dict of weights by name, not {excerpt(weights)}")
        for name, weight in weights.items():
            if not isinstance(weight, numbers.Real) or not math.isfinite(weight):
                raise MPSimError(f"the weight of {name} must be a number, not {excerpt(weight)}")
        if not any(weight for _, weight in weights.items()):
            raise MPSimError("the weights of a Score are all zero")
        self._weights = {name: float(weight) for name, weight in weights.items()}

    @property
    def weights(self) -> Mapping[str, float]:
        """The weight of each component."""
        return MappingProxyType(self._weights)

    @property
    def name(self) -> str:
        """The sum, written out. Tables use it unless the score is given a name."""
        terms = (
            f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):g} '}{name}"
            for name, weight in self._weights.items()
        )
        return " ".join(terms).removeprefix("+ ")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Score) and self._weights == other._weights

    def __hash__(self) -> int:
        return hash(frozenset(self._weights.items()))

    def __repr__(self) -> str:
        return f"Score({self._weights})"


class Readout(NamedTuple):
    """Probes with their weights. Those of a ``"level"`` are its bits."""

    kind: Literal["rule", "level", "score"]
    terms: tuple[tuple[Rule, float], ...]

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest value that it can have."""
        weights = [weight for _, weight in self.terms]
        return sum(min(w, 0) for w in weights), sum(max(w, 0) for w in weights)

    def values(self, probed: NDArray[np.uint8]) -> NDArray[np.float64]:
        """Its value for each row of its own probes' values."""
        return _WORTH[probed] @ [weight for _, weight in self.terms]


@dataclass(frozen=True, eq=False)
class ReadoutSet:
    """Read-outs by name."""

    named: Mapping[str, Readout]

    @cached_property
    def probes(self) -> tuple[Rule, ...]:
        """The distinct probes, in order of first use."""
        rules = (rule for readout in self.named.values() for rule, _ in readout.terms)
        return tuple({rule.signature: rule for rule in rules}.values())

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        """For each read-out, the positions of its terms in `probes`."""
        place = {rule.signature: k for k, rule in enumerate(self.probes)}
        return {
            name: [place[rule.signature] for rule, _ in readout.terms]
            for name, readout in self.named.items()
        }

    def only(self, names: Container[str]) -> ReadoutSet:
        """Those that have one of the names, in this set's order."""
        return ReadoutSet({name: each for name, each in self.named.items() if name in names})

    def values(self, probed: NDArray[np.uint8]) -> NDArray[np.float64]:
        """From a column for each probe, a column of values for each read-out."""
        values = np.empty((len(probed), len(self.named)))
        for k, (name, readout) in enumerate(self.named.items()):
            values[:, k] = readout.values(probed[:, self.columns[name]])
        return values

    @cached_property
    def spans(self) -> NDArray[np.float64]:
        """A row for each read-out: its least and its greatest possible value."""
        return np.array([readout.span for readout in self.named.values()], float)


class Roles(NamedTuple):
    """A model's inputs and outputs, which its results remember."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    @classmethod
    def of(cls, network: Network) -> Roles:
        return cls(network.inputs, network.outputs)

    def readouts(self, components: Components) -> list[str]:
        """The outputs; with none, what is no input; and with nothing but inputs, those."""
        groups, inputs = components.grouped(True), set(self.inputs)
        return list(self.outputs or [name for name in groups if name not in inputs] or groups)


def probe(
    probes: Sequence[Rule], cubes: NDArray[np.uint8], index: Mapping[str, int]
) -> NDArray[np.uint8]:
    """The value of each probe, a column each, on each sub-hypercube."""
    columns = [rule.values_on(cubes, index) for rule in probes]
    return np.array(columns, np.uint8).reshape(len(probes), len(cubes)).T


def default_readouts(network: Network) -> list[str]:
    return Roles.of(network).readouts(network.components)


def read_readouts(
    components: Components, readouts: Any, known: ReadoutSet | None = None
) -> ReadoutSet:
    """Read one read-out, a list of them that name themselves, or a dict by name.

    The name of one of the ``known`` read-outs stands for it.
    """
    earlier = known.named if known else {}
    if isinstance(readouts, str | Score):
        readouts = [readouts]
    if isinstance(readouts, Mapping | pd.Series):
        pairs = list(readouts.items())
    elif isinstance(readouts, Iterable) and not isinstance(readouts, bytes):
        pairs = [(title_of(components, each), each) for each in readouts]
    else:
        raise MPSimError(
            "readouts must be a component, a rule or a Score, or a list or dict of them, "
            f"not {excerpt(readouts)}"
        )
    if not pairs:
        raise MPSimError("readouts is empty")
    named = {}
    for name, readout in pairs:
        with located(f"read-out {excerpt(name)}"):
            if not isinstance(name, str) or not name.strip():
                raise MPSimError("the name must be a string")
            if isinstance(readout, numbers.Real):
                raise MPSimError("a number is no read-out; for a weighted sum, use Score({...})")
            is_known = isinstance(readout, str) and readout in earlier
            named[name] = earlier[readout] if is_known else _readout(components, readout)
    return ReadoutSet(named)


def title_of(components: Components, readout: Any) -> str:
    """What tables call a read-out that was given no name."""
    if isinstance(readout, Score):
        return readout.name
    if not isinstance(readout, str):
        return repr(readout)
    text = readout.strip()
    is_quoted = text in components and text not in components.index
    return components.shown(unquoted(text) if is_quoted else text)


def level_terms(components: Components, name: str, weight: float = 1.0) -> list[tuple[Rule, float]]:
    """The probes whose sum is a component's level."""
    return [(compile_rule(variable(bit)), weight) for bit in components.bits(name)]


def _readout(components: Components, readout: Any) -> Readout:
    if isinstance(readout, Score):
        components.check_distinct(list(readout.weights))
        parts = (level_terms(components, *each) for each in readout.weights.items())
        return Readout("score", tuple(term for part in parts for term in part if term[1]))
    if not isinstance(readout, str):
        raise MPSimError(f"expected a component, a rule or a Score, not {excerpt(readout)}")
    if readout.strip() in components:
        terms = level_terms(components, readout)
        return Readout("level" if len(terms) > 1 else "rule", tuple(terms))
    return Readout("rule", ((compile_rule(components.parse(readout)), 1.0),))


def score_in(text: str, components: Components) -> Score | None:
    """The score that a sum such as ``A - 0.5 B`` stands for, if the text is one."""
    if text in components:
        return None
    for signs in _SIGNS:
        pieces = signs.split(text)
        pieces = ["+", *pieces] if pieces[0] else pieces[1:]
        weights: dict[str, float] = {}
        for sign, term in zip(pieces[::2], pieces[1::2], strict=True):
            match = None if term in components else _TERM.fullmatch(term)
            factor, name = match.groups() if match else (None, term)
            weights[name] = weights.get(name, 0) + float(sign + (factor or "1"))
        known = all(name in components for name in weights)
        is_sum = signs is _SIGNS[0] and len(pieces) > 2 and not RULE_SIGNS & set(text)
        if weights and (is_sum or (known and (len(pieces) > 2 or weights != {name: 1}))):
            return Score(weights)
    return None
