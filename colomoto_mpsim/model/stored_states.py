"""Stored states, which are dicts, made of any ``init`` and overridden in part."""

from collections.abc import Iterator, Mapping
from typing import Any

from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.booleanize import level_bits
from colomoto_mpsim.model.choices import Distribution, Mixture
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.state_laws import ANY, Distributions, level_law, marginals
from colomoto_mpsim.model.states import read_laws

_COIN = {(0,): 0.5, (1,): 0.5}


class StoredState:
    """An ``init`` that is read once, to be stored with many sets of changes."""

    def __init__(self, network: Network, init: Any) -> None:
        self._components = network.components
        laws, lost, self.tables = read_laws(network, init)
        if lost:
            raise MPSimError("this result has unresolved runs, which a stored state cannot hold")
        self._entries = [
            (frozenset(bits), {bits: law}, dict(_spelt(self._components, {bits: law})))
            for bits, law in laws.items()
        ]

    def overridden(self, *layers: Mapping[str, Any]) -> dict[Any, Any]:
        """The state under layers of cells by component, of which the last is on top."""
        state: dict[Any, Any] = {}
        covered: set[str] = set()
        for layer in reversed(layers):
            for name, cell in layer.items():
                bits = self._components.bits(name)
                if covered.isdisjoint(bits):
                    state[name] = cell
                elif not covered.issuperset(bits):
                    state |= self._rest({bits: level_law(self._components, name, cell)}, covered)
                covered.update(bits)
        for own, laws, spelt in self._entries:
            if covered.isdisjoint(own):
                state |= spelt
            elif not covered.issuperset(own):
                state |= self._rest(laws, covered)
        return state

    def _rest(self, laws: Distributions, covered: set[str]) -> dict[Any, Any]:
        """The entries for what those laws say of the bits that are not covered."""
        return dict(_spelt(self._components, marginals(laws, covered)))


def _spelt(components: Components, laws: Distributions) -> Iterator[tuple[Any, Any]]:
    """The entries of a dict ``init`` that has those laws."""
    for bits, given in laws.items():
        law = dict(given.law) if isinstance(given, Mixture) else given
        name = next((name for name, own in components.levels.items() if own == bits), bits[0])
        if components.bits(name) == bits and _is_of_levels(law):
            levels = {sum(pattern): chance for pattern, chance in law.items()}
            yield name, ANY if law == _COIN else levels if len(law) > 1 else min(levels)
        else:
            rows = (tuple(ANY if value == FREE else value for value in row) for row in law)
            yield bits, dict(zip(rows, law.values(), strict=True))


def _is_of_levels(law: Distribution) -> bool:
    return all(pattern == level_bits(pattern.count(1), len(pattern)) for pattern in law)
