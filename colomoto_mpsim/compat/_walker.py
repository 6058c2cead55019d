"""Walks on an mpbn network, one call at a time."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from mpbn import MPBooleanNetwork
from numpy.typing import NDArray

from colomoto_mpsim.analyses.views import explanation
from colomoto_mpsim.engine.law.mpbn_names import DepthLaw, as_dynamics
from colomoto_mpsim.engine.running.batch import attractors_of, trace_batch
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.threads import Halt, interruptibly
from colomoto_mpsim.errors import MPSimError, UnresolvedWarning, warn
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.closure import trap_space_around
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.sampling import Sampling

State = dict[str, int]
Depth = int | Callable[[], int]
Named = Iterable[tuple[Hashable, tuple[Mapping[str, int], set[str]]]]
Cube = NDArray[np.uint8]

_STRIDE = 32
_last_read: tuple[list[Any], Network] | None = None


def _network(f: Any) -> Network:
    """Scripts pass the same network again and again. Its rules are replaced, never changed."""
    global _last_read
    if not isinstance(f, MPBooleanNetwork):
        return network_of(f)
    parts, last = [part for item in f.items() for part in item], _last_read
    if last is None or list(map(id, parts)) != list(map(id, last[0])):
        last = _last_read = parts, network_of(f)
    return last[1]


def next_seed() -> int:
    return int(np.random.randint(2**48, dtype=np.int64))


def cube_of(network: Network, attractor: Mapping[str, Any]) -> Cube | None:
    """None for the placeholder with which mpbn-sim masks an attractor that a mutant lacks."""
    if attractor.keys() == {"__masked__"}:
        return None
    return read_start(
        network, attractor, place="attractor", clamp=False, checks_constants=False
    ).cube()


class Walker:
    """Takes steps one call at a time, so that any Python function can draw their depths."""

    def __init__(self, f: Any, x: Mapping[str, int], depth: Depth, W: Any) -> None:
        self.network = _network(f)
        self.start = read_start(self.network, x, place="x", checks_constants=False)
        self.sampling = Sampling.read(1)
        self.max_steps = self.sampling.budget(self.network).max_steps
        self.draw = depth if callable(depth) and not isinstance(depth, DepthLaw) else None
        self._depth, self._rates, self._jobs = depth, W, dict[Any, Job]()

    def job(self, depth: Any) -> Job:
        if depth not in self._jobs:
            dynamics = as_dynamics(depth, self._rates, len(self.network))
            self._jobs[depth] = self.sampling.prepare(self.network, self.start, dynamics, 0)[0]
        return self._jobs[depth]._replace(seed=next_seed(), given=True)

    def traces(self, states: Cube, depth: Any, steps: int) -> Cube:
        traces = np.repeat(states[:, None], steps + 1, axis=1)
        tally = trace_batch(self.job(depth), range(len(states)), traces, Halt())
        if "max_trials" in tally.reasons():
            raise MPSimError(f"some walks {explanation('max_trials')}; simulate() has both")
        return traces[:, 1:]

    def states(self) -> Iterator[Cube]:
        """One walk from x. After too many steps, it warns and ends."""
        state = self.start.configuration()
        yield state
        stride = 1 if self.draw else _STRIDE
        for _ in range(self.max_steps // stride):
            trace = self.traces(state[None], self.draw() if self.draw else self._depth, stride)[0]
            yield from trace
            state = trace[-1]
        warn(f"the walk is unresolved: such walks {explanation('max_steps')}", UnresolvedWarning)

    def endings(self, runs: int) -> Counter[bytes]:
        """Where that many walks end, when only calls tell the law of the depth."""
        assert self.draw is not None
        states, endings = np.tile(self.start.configuration(), (runs, 1)), Counter[bytes]()
        for _ in range(self.max_steps):
            settled, found = interruptibly(partial(attractors_of, self.job(1), states))
            endings.update(map(bytes, found))
            states = states[~settled]
            if not len(states):
                return endings
            depths = np.array([self.draw() for _ in states])
            for depth in np.unique(depths).tolist():
                states[depths == depth] = self.traces(states[depths == depth], depth, 1)[:, 0]
        warn(f"some runs are unresolved: they {explanation('max_steps')}", UnresolvedWarning)
        return endings

    def as_dict(self, state: Cube) -> State:
        return dict(zip(self.network.components.names, state.tolist(), strict=True))

    def with_reachable(self, A: Named) -> Iterator[tuple[Cube, Cube, dict[Hashable, Cube]]]:
        """Each state x of one walk, with T(x) and the attractors of ``A`` that lie in it."""
        cubes = {
            k: cube_of(self.network, {**on, **dict.fromkeys(free, "*")}) for k, (on, free) in A
        }
        left = {name: cube for name, cube in cubes.items() if cube is not None}
        for state in self.states():
            space = trap_space_around(self.network, state)
            left = {
                k: cube for k, cube in left.items() if ((cube == space) | (space == FREE)).all()
            }
            yield state, space, left
