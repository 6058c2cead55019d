"""The single interventions that a search combines: which they are, and what each one holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from colomoto_mpsim.engine.running.holds import Holds
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.mutations import Force
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.studies.treatments import Treatment


def read_holds(treatments: Mapping[str, Treatment], network: Network) -> dict[str, Holds]:
    found = {}
    for name, treatment in treatments.items():
        with located(f"among: {excerpt(name)}"):
            found[name] = _held(_forces_of(treatment, network), network.components)
    return found


def _forces_of(treatment: Treatment, network: Network) -> list[Force]:
    if treatment.refusal:
        raise MPSimError(treatment.refusal)
    forces = []
    for duration, change in treatment.changes(network):
        if duration != "permanent" or not isinstance(change, Force):
            raise MPSimError(
                "a search takes only interventions that hold components at levels for good. "
                "Use screen for new rules, blocked interactions and treatments that end"
            )
        forces.append(change)
    network.components.check_distinct([force.target for force in forces])
    return forces


def _held(forces: Iterable[Force], components: Components) -> Holds:
    holds: dict[str, int] = {}
    for force in forces:
        # A level of k has its first k bits on. The bits within a range of levels stay free.
        bits = components.bits(force.target)
        holds |= dict.fromkeys(bits[: force.low], 1)
        holds |= dict.fromkeys(bits[force.high :], 0)
    return holds


@dataclass
class Fit:
    """What the interventions hold in some model, which need not be the one they were meant for."""

    holds: list[Holds] = field(default_factory=list)
    missing: set[str] = field(default_factory=set)  # the targets that this model lacks
    other_levels: set[str] = field(default_factory=set)  # those that have more or fewer here
    is_adapted: bool = False  # some intervention holds something, though it could not be read here


def fits_by_member(
    singles: Mapping[str, Treatment], home: Network, networks: Sequence[Network]
) -> list[Fit]:
    """``home`` is the model that the interventions were meant for."""
    fits: list[Fit] = []
    for k, network in enumerate(networks):
        # Most ensembles differ in their rules alone, and reading is slow.
        is_like_the_last = k > 0 and _names_of(network) == _names_of(networks[k - 1])
        fits.append(fits[-1] if is_like_the_last else _fit(singles.values(), home, network))
    return fits


def _names_of(network: Network) -> tuple[Components, Mapping[str, Any]]:
    return network.components, network.named_mutations


def _fit(singles: Iterable[Treatment], home: Network, network: Network) -> Fit:
    """An intervention that cannot be read in this network keeps those of its targets that exist."""
    fit = Fit()
    for treatment in singles:
        try:
            forces = _forces_of(treatment, network)
        except MPSimError:
            forces = list(_adapted(_forces_of(treatment, home), home, network, fit))
            fit.is_adapted |= bool(forces)
        fit.holds.append(_held(forces, network.components))
    return fit


def _adapted(forces: Iterable[Force], home: Network, network: Network, fit: Fit) -> Iterator[Force]:
    """Those forces of ``home``, as far as ``network`` has their targets. ``fit`` notes the rest."""
    for force in forces:
        bits = home.components.bits(force.target)
        # One model may know by its id what the other knows by its label.
        ids = [name for name, own in home.components.grouped().items() if own == bits]
        spellings = [force.target, *ids, *map(home.components.shown, ids)]
        target = next((name for name in spellings if name in network.components), None)
        if target is None:
            fit.missing.add(force.target)
            continue
        highest = len(network.components.bits(target))
        if highest != len(bits):
            fit.other_levels.add(force.target)
        yield Force(target, min(force.low, highest), min(force.high, highest))


def upstream_mutants(
    networks: Sequence[Network], readouts: ReadoutSet, exclude: Iterable[str]
) -> list[dict[str, int]]:
    """The knock-out and the knock-in of what has a path to the read-outs, and is not in them.

    A path in any of the networks will do, but all of them must have the component.
    """
    components = networks[0].components
    in_readouts = {name for rule in readouts.probes for name in rule.regulators}
    upstream = _upstream_of(in_readouts, networks)
    with located("exclude"):
        left_alone = in_readouts | {bit for name in exclude for bit in components.bits(name)}
    # The members of a cohort share one `Components`, which need be asked only once.
    distinct = {id(network.components): network.components for network in networks}.values()
    return [
        {components.shown(name): level}
        for name, bits in components.grouped().items()
        if left_alone.isdisjoint(bits) and not upstream.isdisjoint(bits)
        if all(bit in each.index for each in distinct for bit in bits)
        for level in (0, len(bits))
    ]


def _upstream_of(names: set[str], networks: Sequence[Network]) -> set[str]:
    """Those components, and all that have a path to one of them."""
    regulators: dict[str, set[str]] = {}
    for network in networks:
        for name, rule in network.by_name.items():
            regulators.setdefault(name, set()).update(rule.regulators)
    upstream = set(names)
    waiting = list(names)
    while waiting:
        found = regulators.get(waiting.pop(), set()) - upstream
        upstream |= found
        waiting += found
    return upstream
