"""A network's differential equations as arrays, and their parameters."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kinetics.law import Kinetics
from colomoto_mpsim.engine.kinetics.stepping import Diagrams, System
from colomoto_mpsim.errors import LimitError
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import BOTH_SIGNS, Rule

Floats = NDArray[np.float64]
_MOST_RATE = 1e100  # so that no product of rates, times and time constants overflows
_CONSTANTS = 2  # the references 0 and 1 come before those of a diagram's nodes


class Parameters(NamedTuple):
    """A row for each run: a time constant for each component, a threshold for each interaction."""

    time_constants: Floats
    thresholds: Floats
    hill: float


@dataclass(frozen=True, eq=False)
class Equations:
    """``interactions`` are pairs (source, target), in the order of a row of thresholds."""

    system: System
    names: tuple[str, ...]
    interactions: tuple[tuple[str, str], ...]
    signs: NDArray[np.int64]
    # The least and the greatest rate on the clock, of the components that can move.
    slowest_rate: float
    quickest_rate: float

    @classmethod
    def of(cls, network: Network, probes: Sequence[Rule] = ()) -> "Equations":
        """``probes`` are more rules to follow. They read the levels, and act on nothing."""
        names = network.components.names
        index = network.components.index
        # In the order of the names, so that a seed draws the same whatever the order of the rules.
        signs = {
            (source, target): sign
            for target, rule in sorted(network.by_name.items())
            for source, sign in sorted(zip(rule.regulators, rule.signs, strict=True))
        }
        numbers = {interaction: number for number, interaction in enumerate(signs)}
        inputs = [
            {source: numbers[source, target] for source in rule.regulators}
            for target, rule in network.by_name.items()
        ]
        rates = network.unit_rate * np.array([network.speeds.get(name, (1, 1)) for name in names])
        if not ((rates > 1 / _MOST_RATE) & (rates < _MOST_RATE)).all():
            raise LimitError(
                f"kinetics need rates from {1 / _MOST_RATE:g} to {_MOST_RATE:g}: scale the speeds"
            )
        system = System(
            sources=np.array([index[source] for source, _ in signs], np.uint32),
            rules=_diagrams(network.rules, inputs),
            probes=_diagrams(probes, [index] * len(probes)),
            rise_rates=rates[:, 0].astype(float),
            fall_rates=rates[:, 1].astype(float),
        )
        can_move = [not _stays(network, name) for name in names]
        moving_rates = rates[can_move] if any(can_move) else rates
        return cls(
            system=system,
            names=names,
            interactions=tuple(signs),
            signs=np.array(list(signs.values()), np.int64),
            slowest_rate=float(moving_rates.min()),
            quickest_rate=float(moving_rates.max()),
        )

    def draw(self, law: Kinetics, runs: int, generator: np.random.Generator) -> Parameters:
        ranks = np.argsort(np.argsort(self.names))  # by name, as the interactions are
        powers = generator.uniform(-0.5, 0.5, (runs, len(self.names))).take(ranks, axis=1)
        shape = (runs, len(self.signs))
        coins = generator.random(shape) < 0.5
        activates = np.where(self.signs == BOTH_SIGNS, coins, self.signs > 0)
        ranges = np.where(activates[..., None], law.activators, law.inhibitors)
        thresholds = generator.uniform(ranges[..., 0], ranges[..., 1], shape)
        return Parameters(law.spread**powers, thresholds, law.hill)


def _stays(network: Network, name: str) -> bool:
    """Whether it is forced or an input, so that its speed makes no difference."""
    rule = network.by_name[name]
    return name in network.clamps or (rule.regulators == (name,) and rule.signs == (1,))


def _diagrams(rules: Sequence[Rule], inputs: Iterable[Mapping[str, int]]) -> Diagrams:
    """The diagrams end to end. For each rule, ``inputs`` tells where it reads each regulator."""
    nodes: list[tuple[int, int, int]] = []
    roots = []
    for rule, places in zip(rules, inputs, strict=True):
        first = _CONSTANTS + len(nodes)
        moved = [0, 1, *range(first, first + len(rule.nodes))]
        nodes += [
            (places[rule.regulators[position]], moved[low], moved[high])
            for position, low, high in rule.nodes
        ]
        roots.append(moved[rule.root])
    tested, lows, highs = np.array(nodes, np.uint32).reshape(-1, 3).T.copy()
    return Diagrams(tested, lows, highs, np.array(roots, np.uint32))
