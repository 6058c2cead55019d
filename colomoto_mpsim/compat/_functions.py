"""The classes and sampling functions of ``mpbn.simulation``."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from colomoto_mpsim.analyses.simulate import simulate
from colomoto_mpsim.common.checks import whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.compat._network import MPBooleanNetwork
from colomoto_mpsim.compat._walker import Cube, Depth, Named, State, Walker, cube_of, next_seed
from colomoto_mpsim.engine.law.mpbn_names import as_dynamics
from colomoto_mpsim.errors import warn
from colomoto_mpsim.model.rule import FREE


class MPBNSim(MPBooleanNetwork):
    """An mpbn network. Unlike mpbn's class of this name, it may have rules of any kind."""


class MPSimMemory:
    """The scratch space of mpbn, which this engine does without.

    Parameters
    ----------
    n
        The number of components. It has no effect.
    nb_spaces
        The number of spaces. It has no effect.
    """

    def __init__(self, n: int, nb_spaces: int) -> None:
        self.n, self.nb_spaces = n, nb_spaces


def convert_attractor(A: Mapping[str, Any]) -> tuple[State, set[str]]:
    """Split an attractor into its fixed values and its free components.

    Parameters
    ----------
    A
        One attractor: a dict from component to 0, 1 or ``"*"``.

    Returns
    -------
    tuple of dict and set
        The fixed values, and the names of the free components.
    """
    free = {name for name, value in A.items() if value == "*"}
    return {name: value for name, value in A.items() if name not in free}, free


@explained
def parallel_estimate_reachable_attractors_probabilities(
    f: Any,
    x: Mapping[str, int],
    A: Iterable[Mapping[str, Any]],
    nb_sims: int,
    depth: Depth,
    W: Any,
    nb_jobs: int = 0,
) -> dict[int, float]:
    """Estimate how likely each attractor is, on several threads.

    Parameters
    ----------
    A/listed
    depth/mpbn
    nb_jobs
        The number of threads, or 0 for all the cores.

    Returns
    -------
    dict
        For each index in ``A``, the percentage of walks that end in that attractor.
    """
    walker, runs = Walker(f, x, depth, W), whole_number(nb_sims, "nb_sims")
    network = walker.network
    cubes = [cube_of(network, attractor) for attractor in A]
    if walker.draw:
        endings = walker.endings(runs)
    else:
        dynamics = as_dynamics(depth, W, len(network))
        result = simulate(
            network,
            x,
            depth=dynamics.depth,
            rates=dynamics.rates,
            runs=runs,
            seed=next_seed(),
            jobs=nb_jobs or None,
        )
        keys = (bytes(FREE if v == "*" else v for v in each.values()) for each in result.attractors)
        counted = (result.probabilities * runs).round().astype(int).tolist()
        endings = Counter(dict(zip(keys, counted, strict=True)))
    counts = [0 if cube is None else endings.pop(bytes(cube), 0) for cube in cubes]
    if endings.total():
        warn(f"{100 * endings.total() / runs:.4g} % of the walks ended in attractors that A lacks")
    return {index: 100 * count / runs for index, count in enumerate(counts)}


@explained
def estimate_reachable_attractors_probabilities(
    f: Any,
    x: Mapping[str, int],
    A: Iterable[Mapping[str, Any]],
    nb_sims: int,
    depth: Depth,
    W: Any,
) -> dict[int, float]:
    """Estimate how likely each attractor is, on one thread.

    Parameters
    ----------
    A/listed
    depth/mpbn

    Returns
    -------
    dict
        For each index in ``A``, the percentage of walks that end in that attractor.

    Examples
    --------
    >>> import colomoto_mpsim.compat as sim
    >>> f, x = sim.MPBooleanNetwork({"a": "1", "b": "a"}), {"a": 0, "b": 0}
    >>> sim.estimate_reachable_attractors_probabilities(f, x, [{"a": 1, "b": 1}], 100, 1, 1)
    {0: 100.0}
    """
    return parallel_estimate_reachable_attractors_probabilities(f, x, A, nb_sims, depth, W, 1)


@explained
def step(f: Any, mem: Any, x: State, depth: Depth, W: Any) -> bool:
    """Move a configuration by one step, in place.

    Parameters
    ----------
    depth/mpbn

    Returns
    -------
    bool
        Whether ``x`` changed.
    """
    walker = Walker(f, x, depth, W)
    before = walker.start.configuration()
    after = walker.traces(before[None], walker.draw() if walker.draw else depth, 1)[0, 0]
    x.update(walker.as_dict(after))
    return bool((after != before).any())


def _has_ended(space: Cube, left: Mapping[Hashable, Cube]) -> bool:
    return not left or any((cube == space).all() for cube in left.values())


@explained
def sample_trace(
    f: Any, mem: Any, x: Mapping[str, int], A: Named, depth: Depth, W: Any
) -> list[State]:
    """Sample one walk, until it is inside an attractor.

    Parameters
    ----------
    depth/mpbn

    Returns
    -------
    list of dict
        Its configurations.
    """
    walker, trace = Walker(f, x, depth, W), []
    for state, space, left in walker.with_reachable(A):
        trace.append(walker.as_dict(state))
        if _has_ended(space, left):
            break
    return trace


@explained
def sample_switchpoint(
    f: Any, mem: Any, x: Mapping[str, int], A: Named, depth: Depth, W: Any
) -> list[tuple[State, set[Hashable]]]:
    """Sample one walk, until it can reach only one attractor.

    Parameters
    ----------
    depth/mpbn

    Returns
    -------
    list of tuple
        Each configuration, with the set of the names of the attractors that it can reach.
    """
    walker, trace = Walker(f, x, depth, W), []
    for state, _, left in walker.with_reachable(A):
        trace.append((walker.as_dict(state), set(left)))
        if len(left) < 2:
            break
    return trace


@explained
def sample_reachable_attractor(
    f: Any,
    mem: Any,
    x: Mapping[str, int],
    A: Named,
    depth: Depth,
    W: Any,
    refresh_rate: int = 10,
    emit: Callable[[State], object] | None = None,
) -> Hashable | None:
    """Sample the attractor in which one walk ends.

    Parameters
    ----------
    depth/mpbn
    refresh_rate
        It has no effect.
    emit
        A function to call with each configuration before the end.

    Returns
    -------
    object
        The attractor's name in ``A``, or None.
    """
    walker = Walker(f, x, depth, W)
    for state, space, left in walker.with_reachable(A):
        if _has_ended(space, left):
            return next(iter(left), None)
        if emit is not None:
            emit(walker.as_dict(state))
    return None
