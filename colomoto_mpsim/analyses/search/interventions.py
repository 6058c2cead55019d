"""The single interventions that a search combines: which they are, and what each one holds."""

from collections.abc import Iterable, Mapping, Sequence

from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.mutations import Force
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.grid import WILD_TYPE
from colomoto_mpsim.studies.treatments import Treatment

Holds = dict[str, int]
"""The Boolean components that an intervention holds, with their values."""


def read_holds(treatments: Mapping[str, Treatment], network: Network) -> dict[str, Holds]:
    found = {}
    for name, treatment in treatments.items():
        with located(f"among: {excerpt(name)}"):
            if name != WILD_TYPE:
                found[name] = holds_of(treatment, network)
    return found


def holds_of(treatment: Treatment, network: Network) -> Holds:
    if treatment.refusal:
        raise MPSimError(treatment.refusal)
    holds: Holds = {}
    changes = treatment.changes(network)
    for duration, change in changes:
        if duration != "permanent" or not isinstance(change, Force):
            raise MPSimError(
                "a search takes only interventions that hold components at levels for good. "
                "Use screen for new rules, blocked interactions and treatments that end"
            )
        # A level of k has its first k bits on. The bits within a range of levels stay free.
        bits = network.components.bits(change.target)
        holds |= dict.fromkeys(bits[: change.low], 1)
        holds |= dict.fromkeys(bits[change.high :], 0)
    network.components.check_distinct([change.target for _, change in changes])
    return holds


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
