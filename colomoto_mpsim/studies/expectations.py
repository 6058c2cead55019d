"""What a row of a table of experiments expects, and what that asks of one model."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from colomoto_mpsim.engine.law.clock import Window, check_clock, window_of
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.weights import law_of
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import Readout, Score, read_readouts, score_in
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.grid import WILD_TYPE, Name
from colomoto_mpsim.results.stats.verdicts import Expected
from colomoto_mpsim.studies.treatments import Treatment


class Quantity(Enum):
    """What a row's bounds are of."""

    PART_OF_RANGE = auto()  # the mean, from 0 at the read-out's bottom to 1 at its top
    MEAN = auto()
    CHANGE = auto()
    OSCILLATING = auto()  # the share of the runs


class Claim(NamedTuple):
    quantity: Quantity
    low: float = -math.inf
    high: float = math.inf
    is_strict: bool = False

    def of(self, readout: Readout) -> Expected:
        """In the read-out's own unit."""
        bottom, top = readout.span
        low, high = self.low, self.high
        if self.quantity is Quantity.PART_OF_RANGE:
            low, high = (bottom + part * (top - bottom) for part in (low, high))
        if self.quantity is Quantity.MEAN and (low > top or high < bottom):
            raise MPSimError(f"no mean can be that, since the read-out is {bottom:g} to {top:g}")
        span = (0, 1) if self.quantity is Quantity.OSCILLATING else (bottom, top)
        return Expected.within(span, low, high, self.is_strict)


@dataclass(frozen=True, kw_only=True)
class Expectation:
    """One row. ``texts`` has its cells as tables show them, by meaning or else by title."""

    number: int
    start: Any
    mutation: Treatment
    versus: Treatment
    readout: str | Score
    claim: Claim
    time: Window | str | None
    weight: float
    model: Any
    texts: Mapping[str, Any]
    in_column: Callable[[str], AbstractContextManager[None]]  # names the cell in any error

    @property
    def is_change(self) -> bool:
        return self.claim.quantity is Quantity.CHANGE

    @cached_property
    def mutant(self) -> str:
        """The name of the mutant in a study."""
        return self.mutation.description or WILD_TYPE

    @cached_property
    def versus_mutant(self) -> str:
        return self.versus.description or WILD_TYPE

    @property
    def mutants(self) -> dict[str, Treatment]:
        """By name, its own and that of ``versus``, as far as they are not the wild type."""
        both = {self.mutant: self.mutation, self.versus_mutant: self.versus}
        return {name: treatment for name, treatment in both.items() if name != WILD_TYPE}

    @property
    def condition(self) -> Name:
        """Rows that have the same one share their start."""
        if self.start is None or isinstance(self.start, str):
            return self.start
        return repr(self.start) if isinstance(self.start, dict | list) else f"row {self.number}"


class Question(NamedTuple):
    """What a row asks of one model."""

    readout: str | Score
    window: Window | None
    expected: Expected
    terms: tuple[float, ...]  # the weights of the read-out's probes


class Fitting:
    """Fits rows to one network. It tries each distinct start, mutation and read-out once."""

    def __init__(self, network: Network, init: Any, default: Any, clamp: bool = True) -> None:
        self._network = network
        self._init = init
        self._default = default
        self._clamp = clamp
        self._conditions: set[Name] = {None}
        self._mutants: set[str] = set()
        self._readouts: dict[str | Score, tuple[str | Score, Readout]] = {}

    def question(self, row: Expectation, laws: Iterable[Dynamics]) -> Question:
        network = self._network
        known = network.components
        if row.condition not in self._conditions:
            with row.in_column("start"):
                options = {"over": self._init, "checks_constants": False}
                read_start(network, row.start, self._default, "start", **options)
            self._conditions.add(row.condition)
        for name, treatment in row.mutants.items():
            if name not in self._mutants:
                with row.in_column("mutation" if name == row.mutant else "versus"):
                    treatment.applied(network, self._clamp)
                self._mutants.add(name)
        if row.readout not in self._readouts:
            with row.in_column("readout"):
                score = score_in(row.readout, known) if isinstance(row.readout, str) else None
                given = score or row.readout
                [readout] = read_readouts(known, given).named.values()
            self._readouts[row.readout] = given, readout
        given, readout = self._readouts[row.readout]
        with row.in_column("expected"):
            expected = row.claim.of(readout)
        with row.in_column("time"):
            window = window_of(row.time, network)
            for dynamics in laws if window else ():
                check_clock(dynamics, law_of(dynamics, known))
        terms = tuple(weight for _, weight in readout.terms)
        return Question(given, window, expected, terms)
