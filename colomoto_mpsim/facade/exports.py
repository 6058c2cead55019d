"""Models and attractors as the other CoLoMoTo tools take them, from any source."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from colomoto_mpsim.aliases import Init, Source
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.facade.model import RANDOM, load, network_of
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start

_GINSIM_FREE = -1


@explained
def to_minibn(model: Source) -> Any:
    """Export any model to CoLoMoTo's minibn.

    Returns
    -------
    colomoto.minibn.BooleanNetwork
        The Boolean rules.

    See Also
    --------
    Model.to_minibn : The same, as a method.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> print(mpsim.to_minibn({"x": "!x"})["x"])
    !x
    """
    return load(model).to_minibn()


@explained
def to_mpbn(model: Source) -> Any:
    """Export any model to mpbn.

    Returns
    -------
    mpbn.MPBooleanNetwork
        The Boolean rules.

    See Also
    --------
    Model.to_mpbn : The same, as a method.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> list(mpsim.to_mpbn({"x": "!x"}).attractors())
    [{'x': '*'}]
    """
    return load(model).to_mpbn()


@explained
def to_pyboolnet(model: Source) -> dict[str, list[list[dict[str, int]]]]:
    """Export any model to PyBoolNet.

    Returns
    -------
    dict
        The primes, by component.

    See Also
    --------
    Model.to_pyboolnet : The same, as a method.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.to_pyboolnet({"x": "!x"})
    {'x': [[{'x': 1}], [{'x': 0}]]}
    """
    return load(model).to_pyboolnet()


@explained
def to_maboss(model: Source, init: Init = RANDOM, *, default: int | str = 0) -> Any:
    """Export any model to MaBoSS, which needs the ``maboss`` extra.

    Parameters
    ----------
    init/maboss

    Returns
    -------
    maboss.cmabosssimulation.CMaBoSSSimulation
        It has the model's rates, time, clamps and outputs.

    See Also
    --------
    Model.to_maboss : The same, as a method.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> list(mpsim.to_maboss({"x": 1}).run().get_last_nodes_probtraj())
    ['x']
    """
    return load(model).to_maboss(init, default=default)


@explained
def to_biolqm(model: Source) -> Any:
    """Export any model to bioLQM, which needs the ``ginsim`` extra and the GINsim program.

    Returns
    -------
    object
        A live bioLQM model.

    See Also
    --------
    Model.to_biolqm : The same, as a method.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> lqm = mpsim.to_biolqm({"x": "!x"})
    """
    return load(model).to_biolqm()


@explained
def save(model: Source, path: PathLike, format: str | None = None) -> None:
    """Write the Boolean rules of any model to a file.

    Parameters
    ----------
    path/model
    format/written

    See Also
    --------
    Model.save : The same, as a method.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.save({"x": "!x"}, "blinker.bnet")
    >>> mpsim.load("blinker.bnet").rules
    {'x': '!x'}
    """
    load(model).save(path, format)


def to_subspace(attractor: Mapping[str, Any]) -> dict[str, int]:
    """Give an attractor as PyBoolNet writes a subspace.

    Parameters
    ----------
    attractor
        A dict from component to 0, 1 or ``"*"``, such as one of `Model.attractors`.

    Returns
    -------
    dict
        The same, without the components that are ``"*"``.

    See Also
    --------
    to_pyboolnet : The model, for PyBoolNet.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.to_subspace({"a": 1, "b": "*"})
    {'a': 1}
    """
    return {name: value for name, value in attractor.items() if value != "*"}


def to_ginsim_state(model: Source, attractor: Mapping[str, Any]) -> dict[str, int]:
    """Give an attractor as ``ginsim.show`` takes it.

    Parameters
    ----------
    model
        The model, or the live GINsim graph.
    attractor
        An attractor, a state or a subspace. A component that it leaves out is free.

    Returns
    -------
    dict
        A level for each node, and -1 where it varies.

    See Also
    --------
    Model.attractors : List the attractors.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.to_ginsim_state("X:2 <- 1\\ny <- !y", {"X_b1": 1, "X_b2": 1, "y": "*"})
    {'X': 2, 'y': -1}
    """
    network = network_of(model)
    components = network.components
    cube = read_start(
        network, attractor, "*", "attractor", clamp=False, checks_constants=False
    ).cube()
    state = {}
    for name, bits in components.grouped(True).items():
        values = [int(cube[components.index[bit]]) for bit in bits]
        state[name] = _GINSIM_FREE if FREE in values else sum(values)
    return state
