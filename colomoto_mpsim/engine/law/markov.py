"""Exact results, from the Markov chain: where it is absorbed, or where it is at a time."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.jit import require_compiler
from colomoto_mpsim.engine.kernels.plain import awake_sets
from colomoto_mpsim.engine.kernels.plain import chain as kernels
from colomoto_mpsim.engine.kernels.plain.work import Workspace, new_workspace
from colomoto_mpsim.engine.kernels.records import Array, blank
from colomoto_mpsim.engine.law.clock import Window, check_clock, leaving_rates, tick_rate
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.law.transient import distribution
from colomoto_mpsim.engine.law.weights import law_of
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.trapspaces.solver import Cube, Solver
from colomoto_mpsim.engine.wiring import wiring_of
from colomoto_mpsim.errors import Advice, LimitError, MPSimError, advising
from colomoto_mpsim.model.closure import free_sources, trap_space_around
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import FREE, Rule
from colomoto_mpsim.model.start import Start

MAX_CHANGING = 62
MAX_ATTRACTORS = 4096
MAX_STATES = 200_000
MAX_TRANSITIONS = 20_000_000
MAX_LISTINGS = 60_000_000
MAX_CHANGING_AT_ONCE = 24  # in one step, if some of them may sleep
MAX_ADDITIONS = 5 * 10**10  # over the sets that may be awake: about a minute's
MAX_ERROR = 1e-9
_FACTORED_STATES = 2000  # a larger system is solved by iteration
_ITERATIONS = 200
_Law = tuple[tuple[tuple[int, ...], float], ...]


class Solution(NamedTuple):
    cubes: Cube  # attractors, or else states
    probabilities: NDArray[np.float64]
    unresolved: float
    states: int


def _refuse_past(amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise advising(
            LimitError,
            f"too large to solve exactly: more than {limit:,} {what}. "
            "Sample it with simulate() instead",
            Advice.SAMPLE,
        )


def _without_coins(law: _Law) -> _Law:
    """The same law, on patterns that have no free component."""
    vertices: dict[tuple[int, ...], float] = defaultdict(float)
    for pattern, chance in law:
        count = 2 ** pattern.count(FREE)
        _refuse_past(max(count, len(vertices)), MAX_STATES, "states")
        for vertex in product(*((0, 1) if value == FREE else (value,) for value in pattern)):
            vertices[vertex] += chance / count
    return tuple(vertices.items())


class Problem:
    """A start and a law on a network, checked against the limits that need no search."""

    def __init__(self, network: Network, dynamics: Dynamics, start: Start) -> None:
        self.wiring = wiring_of(network)
        self.law = law_of(dynamics, network.components, speeds=network.speeds)
        self.network, self.start, self.dynamics = network, start, dynamics
        self.space = trap_space_around(network, start.cube())
        self.changing = np.flatnonzero(self.space == FREE)
        _refuse_past(len(self.changing), MAX_CHANGING, "components that can change")
        self.bits = np.zeros(len(network), np.uint64)
        self.bits[self.changing] = np.uint64(1) << np.arange(len(self.changing), dtype=np.uint64)
        self.words, self.chances = self._initial_states()

    def _word(self, flags: Array) -> Array:
        return flags.astype(np.uint64) @ self.bits

    def _initial_states(self) -> tuple[Array, Array]:
        words, chances = self._word(self.start.cube()[None] == 1), np.ones(1)
        for choice in self.start.choices:
            positions, law = choice.positions, _without_coins(choice.law)
            _refuse_past(len(words) * len(law), MAX_STATES, "states")
            patterns = np.array([pattern for pattern, _ in law], np.uint64)
            words = np.bitwise_or.outer(words, patterns @ self.bits[list(positions)]).ravel()
            chances = np.outer(chances, [chance for _, chance in law]).ravel()
        return words, chances

    def _explore(self, cubes: Cube, halt: Halt) -> kernels.Chain:
        totals = blank(kernels.TOTALS)
        totals["max_states"], totals["slot_bits"] = MAX_STATES, MAX_STATES.bit_length() + 1
        # A transition is listed again for each depth that has it.
        totals["max_edges"], totals["budget"] = MAX_TRANSITIONS, MAX_LISTINGS
        totals["attractors"], attractors = len(cubes), np.zeros(len(cubes), kernels.WORD_CUBE)
        attractors["ones"], attractors["fixed"] = self._word(cubes == 1), self._word(cubes != FREE)
        chain = kernels.Chain(
            totals,
            states=np.zeros(MAX_STATES, kernels.STATE),
            slots=np.zeros(2 ** int(totals["slot_bits"]), np.int32),
            targets=np.empty(MAX_TRANSITIONS, np.int32),
            chances=np.empty(MAX_TRANSITIONS),
            touched=np.empty(MAX_STATES + 1, np.int32),
            bits=self.bits,
            attractors=attractors,
            loose=np.zeros(MAX_CHANGING + 1, kernels.LOOSE),
        )
        work = new_workspace(self.wiring, self.law, halt.flag)
        work.cells["value"] = self.space == 1
        kernels.explore(self.wiring, self.law, work, chain, self.words)
        halt.check()
        if chain.totals["outcome"] == kernels.TOO_MANY_STATES:
            _refuse_past(np.inf, MAX_STATES, "states")
        if chain.totals["outcome"] == kernels.TOO_MANY_TRANSITIONS:
            _refuse_past(
                np.inf, MAX_TRANSITIONS, f"transitions, or {MAX_LISTINGS:,} over all depths"
            )
        if self.law.step["wakes"] and self.law.speeds.min() < 1:
            self._let_sleep(work, chain, halt)
        return chain

    def _let_sleep(self, work: Workspace, chain: kernels.Chain, halt: Halt) -> None:
        # Each space that is listed holds a state of its own.
        widest = min(len(self.changing), MAX_CHANGING_AT_ONCE)
        sets = awake_sets.new_sets(widest, MAX_STATES + 1, MAX_ADDITIONS)
        outcome = awake_sets.sum_over_awake_sets(self.wiring, self.law, work, chain, sets)
        halt.check()
        if outcome == awake_sets.TOO_WIDE:
            what = "components that can change in one step, with speeds below 1"
            _refuse_past(np.inf, MAX_CHANGING_AT_ONCE, what)
        if outcome == awake_sets.TOO_LONG:
            _refuse_past(np.inf, MAX_ADDITIONS, "additions over the sets that may be awake")

    def _states(self, chain: kernels.Chain) -> tuple[Array, Array]:
        """The chain's states, with the chance of starting at each."""
        states = chain.states[: chain.totals["states"]]
        initial = np.zeros(len(states))
        initial[: len(self.chances)] = self.chances
        return states, initial

    def solve_at(self, window: Window, halt: Halt) -> Solution:
        """The states that have a chance in that window of the model's time."""
        check_clock(self.dynamics, self.law)
        require_compiler()
        chain = self._explore(np.empty((0, len(self.space)), np.uint8), halt)
        states, initial = self._states(chain)
        rates = leaving_rates(self.law, states["exit_weight"])
        window = window.scaled(tick_rate(self.law, self.network.unit_rate))
        chances = distribution(_matrix(chain), rates, initial, window, halt).clip(0, 1)
        cubes = self._cubes(states["word"][chances > 0])
        return Solution(cubes, chances[chances > 0], 0.0, len(states))

    def _cubes(self, words: Array) -> Cube:
        cubes = np.tile(self.space, (len(words), 1))
        for i in self.changing:
            cubes[:, i] = words & self.bits[i] != 0
        return cubes

    def _settles(self, space: Cube, probes: Sequence[Rule], attractors: Cube) -> bool:
        """Whether the probes have their last values in a trap space that is no attractor."""
        index = self.network.components.index
        moving = [rule for rule in probes if rule.values_on(space[None], index)[0] == FREE]
        inside = ((attractors == space) | (space == FREE)).all(axis=1)
        return bool(
            (attractors[inside][:, free_sources(self.network, moving, space)] == FREE).all()
        )

    def solve(self, probes: Sequence[Rule], halt: Halt) -> Solution:
        """With ``probes``, the trap space of a trapped walk stands in if it settles them."""
        require_compiler()
        solver = Solver(self.wiring, start=self.start)
        attractors = solver.inside(self.space, MAX_ATTRACTORS + 1, halt)
        _refuse_past(len(attractors), MAX_ATTRACTORS, "attractors")
        chain = self._explore(attractors, halt)
        states, initial = self._states(chain)
        matrix, ends, cubes = _matrix(chain), states["attractor"], list(attractors)
        for trap in _traps(matrix, ends >= 0) if probes else ():
            halt.check()
            space = trap_space_around(self.network, self._cubes(states["word"][trap[:1]])[0])
            if self._settles(space, probes, attractors):
                ends[trap] = len(cubes)
                cubes.append(space)
        arrivals = _arrivals(matrix, ends >= 0, initial, halt)
        totals = np.bincount(ends + 1, arrivals, minlength=len(cubes) + 1).clip(0, 1)
        return Solution(np.array(cubes), totals[1:], float(totals[0]), len(states))


def _matrix(chain: kernels.Chain) -> Any:
    from scipy import sparse

    size, edges = chain.totals["states"], chain.totals["edges"]
    rows = np.concatenate([[0], chain.states["end_edge"][:size]]).astype(np.int32)
    return sparse.csr_array((chain.chances[:edges], chain.targets[:edges], rows), (size, size))


def _traps(matrix: Any, settled: Array) -> list[Array]:
    """The sets of states, outside any attractor, in which a walk stays for ever."""
    from scipy.sparse import csgraph

    count, parts = csgraph.connected_components(matrix, connection="strong")
    sources, targets = matrix.nonzero()
    is_left = np.zeros(count, bool)
    is_left[parts[sources[parts[sources] != parts[targets]]]] = True
    trapped = np.flatnonzero(~is_left[parts] & ~settled)
    trapped = trapped[np.argsort(parts[trapped], kind="stable")]
    return np.split(trapped, np.flatnonzero(np.diff(parts[trapped])) + 1) if len(trapped) else []


def _arrivals(matrix: Any, settled: Array, initial: Array, halt: Halt) -> Array:
    """For each state that is settled or can reach none that is, the chance of stopping there."""
    from scipy import sparse
    from scipy.sparse import csgraph, linalg

    steps_to_settle = np.full(len(settled), np.inf)
    if settled.any():
        steps_to_settle = csgraph.dijkstra(
            matrix.T, indices=np.flatnonzero(settled), unweighted=True, min_only=True
        )
    moving = np.isfinite(steps_to_settle) & ~settled
    if not moving.any():
        return initial
    leaving = matrix[moving]
    # A row's sum is short of 1 by the chance of staying put, which this leaves out exactly.
    system = (sparse.diags_array(leaving.sum(axis=1)) - leaving[:, moving].T).tocsc()
    entering = initial[moving]
    if len(entering) <= _FACTORED_STATES:
        visits = np.atleast_1d(linalg.spsolve(system, entering))
    else:
        visits = _iterate(system, entering, halt)
    # Each unit of the residual is mass that went astray, so its sum bounds every error.
    error = np.abs(entering - system @ visits).sum()
    if not error <= MAX_ERROR:
        raise advising(
            MPSimError,
            f"the linear system is too ill-conditioned to solve exactly (error up to {error:.1g}); "
            "sample it with simulate() instead",
            Advice.SAMPLE,
        )
    return np.where(moving, 0, initial + visits @ leaving)


def _iterate(system: Any, entering: Array, halt: Halt) -> Array:
    """Solve by LGMRES, since exact factors of a large state graph fill in.

    States are in breadth-first order, so a Gauss-Seidel sweep is a good preconditioner.
    """
    from scipy import sparse
    from scipy.sparse import linalg

    sweep = linalg.splu(sparse.tril(system, format="csc"), "NATURAL", diag_pivot_thresh=0)
    visits, _ = linalg.lgmres(
        system,
        entering,
        rtol=0,
        atol=MAX_ERROR / 10 / np.sqrt(len(entering)),
        maxiter=_ITERATIONS,
        M=linalg.LinearOperator(system.shape, sweep.solve),
        callback=lambda _: halt.check(),
    )
    return visits
