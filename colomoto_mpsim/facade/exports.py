"""Models and attractors as the other CoLoMoTo tools take them, from any source."""

from collections.abc import Mapping
from typing import Any

from colomoto_mpsim.aliases import Init, Source
from colomoto_mpsim.facade.model import RANDOM, load, network_of
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start

_GINSIM_FREE = -1


def to_minibn(model: Source) -> Any:
    """See `Model.to_minibn`."""
    return load(model).to_minibn()


def to_mpbn(model: Source) -> Any:
    """See `Model.to_mpbn`."""
    return load(model).to_mpbn()


def to_pyboolnet(model: Source) -> dict[str, list[list[dict[str, int]]]]:
    """See `Model.to_pyboolnet`."""
    return load(model).to_pyboolnet()


def to_maboss(model: Source, init: Init = RANDOM, *, default: int | str = 0) -> Any:
    """See `Model.to_maboss`."""
    return load(model).to_maboss(init, default=default)


def to_biolqm(model: Source) -> Any:
    """See `Model.to_biolqm`."""
    return load(model).to_biolqm()


def save(model: Source, path: PathLike, format: str | None = None) -> None:
    """See `Model.save`."""
    load(model).save(path, format)


def to_subspace(attractor: Mapping[str, Any]) -> dict[str, int]:
    """An attractor as PyBoolNet writes a subspace: a plain dict without the free components.

    Examples
    --------
    >>> to_subspace({"a": 1, "b": "*"})
    {'a': 1}
    """
    return {name: value for name, value in attractor.items() if value != "*"}


def to_ginsim_state(model: Source, attractor: Mapping[str, Any]) -> dict[str, int]:
    """An attractor as ``ginsim.show`` takes it: a level for each node, and -1 where it varies.

    Parameters
    ----------
    model
        The model, or the live GINsim graph.
    attractor
        An attractor, a state or a subspace. A component that it leaves out is free.

    Examples
    --------
    >>> to_ginsim_state("X:2 <- 1\\ny <- !y", {"X_b1": 1, "X_b2": 1, "y": "*"})
    {'X': 2, 'y': -1}
    """
    network = network_of(model)
    components = network.components
    cube = read_start(network, attractor, "*", "attractor", clamp=False).cube()
    state = {}
    for name, bits in components.grouped(True).items():
        values = [*(int(cube[components.index[bit]]) for bit in bits), 0]
        level = next(k for k, value in enumerate(values) if value != 1)
        state[name] = _GINSIM_FREE if values[level] == FREE else level
    return state
