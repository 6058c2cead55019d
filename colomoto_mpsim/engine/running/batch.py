"""One batch of runs, taken to its end: the lanes walk, and the plain path and the solver help.

A batch is *begun*, which draws its starts, and then *finished*: `_drive` calls a loop of
`kernels.advance` until it has no more to ask for. The public functions differ in where their runs
start, and in what they return of them.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels import batch as statuses
from colomoto_mpsim.engine.kernels.advance import Scratch, advance, advance_in_time, new_scratch
from colomoto_mpsim.engine.kernels.batch import Batch, clear, new_batch, to_flags, to_words
from colomoto_mpsim.engine.kernels.jit import require_compiler
from colomoto_mpsim.engine.kernels.lanes.course import Course
from colomoto_mpsim.engine.kernels.lanes.timed_runs import Clock
from colomoto_mpsim.engine.kernels.law import SINGLE
from colomoto_mpsim.engine.kernels.plain.walk import walk_plainly
from colomoto_mpsim.engine.kernels.plain.work import new_workspace
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.kernels.starts import begin
from colomoto_mpsim.engine.law.clock import Window, most_ticks
from colomoto_mpsim.engine.running.counts import Tally, pack, unpack
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.running.origins import origin_of
from colomoto_mpsim.engine.running.questions import Answered, answer_questions
from colomoto_mpsim.engine.running.timing import Timing
from colomoto_mpsim.engine.threads import Halt, kernel_clock
from colomoto_mpsim.engine.trapspaces.answers import Answers
from colomoto_mpsim.errors import MPSimError

MAX_LISTED = 64  # reachable attractors that are listed although no run found them
_WORTH_LISTING = 4096  # runs that cost more than asking whether they have a choice
_KEPT_SIZE = 2000  # the `Job.size` up to which a thread keeps its scratch space
# A timed job that may need a million ticks a run first tries some runs for a short time. Most come
# to rest early, and the rest show how fast they tick.
_TICKS_WORTH_A_PILOT = 10**6
_PILOT_TICKS = 4096
_PILOT_RUNS = 32
_last = threading.local()
T = TypeVar("T")


def compile_kernels(job: Job) -> None:
    """Compile the sampler, or read it from the cache, on a thread where Ctrl-C is heard."""
    require_compiler()
    loop = advance_in_time if job.timing else advance
    is_compiled = getattr(loop, "signatures", True)
    if not is_compiled:
        run_batch(job, range(0), Halt(), Tally(job.width))


def run_batch(job: Job, runs: range, halt: Halt, tally: Tally) -> None:
    """Take the runs with these numbers to their end, and count them. They share their streams."""
    if (only := _only_end(job, len(runs), halt)) is not None:
        tally.add_ends(only, len(runs))
    elif job.timing is None:
        tally.add_batch(_finished(job, runs, halt))
    else:
        batch = _begun(job, runs, halt)
        clock, course = _finish_in_time(job, job.timing, batch, halt)
        tally.add_batch(batch, with_ends=not job.timing.points)
        if job.timing.points:
            stopped = np.flatnonzero(batch.walks["status"] != statuses.SETTLED)
            tally.add_changes(job.timing.changes(course, stopped, clock.now[stopped]))


def run_held(
    job: Job, holds: Array, values: Array, halt: Halt, spared: int = 0
) -> tuple[Array, Array]:
    """The status and the probes of each run of `finished_held`."""
    batch = finished_held(job, holds, values, halt, spared)
    return batch.walks["status"].copy(), _ends_of(job, batch)


def finished_held(job: Job, holds: Array, values: Array, halt: Halt, spared: int = 0) -> Batch:
    """A run for each row of ``holds``, whose components start at their ``values`` and stay there.

    Both are packed as a batch's states are. Up to ``spared`` of the last runs to end are left
    unfinished, since those cost most. The batch lasts until this thread begins another.
    """
    runs = range(len(holds))
    batch = _begun(job, runs, halt)
    batch.shape["has_holds"] = True
    batch.shape["spared"] = spared
    batch.holds[:] = holds.ravel()
    batch.states[:] = batch.states & ~batch.holds | values.ravel()
    if job.timing is None:
        _finish(job, batch, halt)
    else:
        _finish_in_time(job, job.timing, batch, halt)
    return batch


def _only_end(job: Job, runs: int, halt: Halt) -> Array | None:
    """Where every run is bound to end: constants decide it, or one state has one attractor."""
    if not runs or job.start.lost or job.before or job.timing:
        return None
    if job.decided is not None and job.plan().stop_rule["percolates"]:
        return job.decided
    if runs < _WORTH_LISTING or job.start.choices or job.probes or not job.law.step["permissive"]:
        return None
    listing = Answers(job.wiring).listing(job.start, MAX_LISTED, halt)
    return pack(listing) if listing is not None and len(listing) == 1 else None


def add_unseen(job: Job, tally: Tally, halt: Halt) -> None:
    """Where the reachable attractors are few, give those that no run found a count of 0."""
    if job.probes or job.before or job.timing or tally.has_more_ends_than(MAX_LISTED):
        return
    if (listing := Answers(job.wiring).listing(job.start, MAX_LISTED, halt)) is not None:
        tally.add_ends(pack(listing), 0)


def starts_of(job: Job, runs: int, halt: Halt) -> tuple[Array, Array]:
    """The states of so many new runs, and their walks."""
    batch = _begun(job, range(runs), halt)
    return _states_of(job, batch), batch.walks.copy()


def resume(
    job: Job, states: Array, walks: Array | None, halt: Halt, only_looks: bool = False
) -> tuple[Array, Array, Array]:
    """Take runs on from where they stand. Returns their states, their walks and their ends.

    One that ``only_looks`` takes no step, and asks the solver nothing.
    """
    batch = _standing(job, states, walks, halt)
    if only_looks:
        batch.walks["steps"] = job.max_steps  # with no step left, a run only gets its last look
        scratch = _scratch(job, len(states), halt)
        schedule, stop_rule = job.plan()
        advance(job.wiring, job.law, schedule, stop_rule, batch, *scratch)
        halt.check()
    else:
        _finish(job, batch, halt)
    return _states_of(job, batch), batch.walks.copy(), _ends_of(job, batch)


def attractors_of(job: Job, states: NDArray[np.uint8], halt: Halt) -> tuple[Array, Array]:
    """Which states the job's runs would stop at, and for each of those its attractor."""
    _, walks, ends = resume(job._replace(max_steps=0), states, None, halt)
    settled = walks["status"] == statuses.SETTLED
    return settled, ends[settled]


def walk_on(job: Job, states: Array, walks: Array, steps: int, halt: Halt) -> tuple[Array, Array]:
    """The traces of so many more steps from those states, and the walks after them."""
    batch = _standing(job, states, walks, halt)
    traces = np.empty((len(states), steps + 1, job.components), np.uint8)
    _trace(job, batch, traces, halt)
    return traces, batch.walks.copy()


def trace_batch(job: Job, runs: range, traces: NDArray[np.uint8], halt: Halt) -> Tally:
    """Fill ``traces``, a row for each of those runs. It holds their starts if ``job.given``."""
    if job.start.lost and not job.given:
        raise MPSimError("init has unresolved runs, which leave a trajectory no state to start at")
    batch = _begun(job, runs, halt)
    if job.given:
        batch.states[:] = to_words(traces[:, 0]).ravel()
    _trace(job, batch, traces, halt)
    batch.walks["status"] = batch.walks["trouble"]
    tally = Tally(job.width)
    tally.add_batch(batch, with_ends=False)
    return tally


def _trace(job: Job, batch: Batch, traces: Array, halt: Halt) -> None:
    batch.walks["status"] = statuses.WANTS_PLAIN
    batch.walks["owed"] = traces.shape[1] - 1
    walk_plainly(job.wiring, job.law, new_workspace(job.wiring, job.law, halt.flag), batch, traces)
    halt.check()


def _standing(job: Job, states: Array, walks: Array | None, halt: Halt) -> Batch:
    """A batch whose runs stand at those states, having come as far as their ``walks`` say."""
    batch = _begun(job._replace(given=True), range(len(states)), halt)
    batch.states[:] = to_words(states).ravel()
    if walks is not None:
        for name in ("steps", "trouble", "approximated"):
            batch.walks[name] = walks[name]
    return batch


def _states_of(job: Job, batch: Batch) -> Array:
    return to_flags(batch.states.reshape(len(batch.walks), -1), job.components)


def _ends_of(job: Job, batch: Batch) -> Array:
    """They mean nothing for the runs that are not settled."""
    return unpack(batch.ends.reshape(len(batch.walks), 2, -1).view(np.uint8), job.width)


def _begun(job: Job, runs: range, halt: Halt) -> Batch:
    """A batch at its start. It lasts until this thread begins another."""
    require_compiler()
    batch = _kept("batch", job, len(runs), halt, new_batch, len(runs), job.components, job.probes)
    clear(batch, job.seed, runs.start)
    if not job.given:
        begin(*origin_of(job.start), batch)
    return batch


def _finished(job: Job, runs: range, halt: Halt) -> Batch:
    """A batch at its end. If the job follows another, each run first goes to its end under that."""
    if job.before is None:
        batch = _begun(job, runs, halt)
        _finish(job, batch, halt)
        return batch
    batch = _finished(job.before, runs, halt)
    states = _within_attractors(job, batch)
    earlier = batch.walks.copy()
    # The streams of the second part are its own, even if both parts have one seed.
    batch = _begun(job._replace(given=True), range(-runs.stop, -runs.start), halt)
    batch.states[:] = states.ravel()
    status = earlier["status"]
    batch.walks["status"] = np.where(status == statuses.SETTLED, statuses.WALKING, status)
    _finish(job, batch, halt)
    batch.walks["steps"] += earlier["steps"]
    batch.walks["approximated"] |= earlier["approximated"]
    return batch


def _within_attractors(job: Job, batch: Batch) -> Array:
    """A uniform state of each run's attractor. Bits that span a range of levels draw a level."""
    ones, free = batch.ends.reshape(-1, 2, batch.shape["words"]).transpose(1, 0, 2)
    generator = np.random.Generator(np.random.PCG64([*batch.stream.item()]))
    states = ones | (free & generator.bit_generator.random_raw(free.shape))
    if not job.levels:
        return states
    flags, is_one, is_free = (to_flags(each, job.components) for each in (states, ones, free))
    for bits in job.levels:
        ranks = np.arange(len(bits))
        low = is_one[:, bits].sum(axis=1, keepdims=True)
        high = low + is_free[:, bits].sum(axis=1, keepdims=True)
        # The bits span the levels from low to high if the ones come first, and then the free ones.
        ones_first = is_one[:, bits] == (ranks < low)
        free_next = (is_one | is_free)[:, bits] == (ranks < high)
        is_range = (ones_first & free_next).all(axis=1, keepdims=True)
        drawn = ranks < generator.integers(low, high, endpoint=True)
        flags[:, bits] = np.where(is_range, drawn, flags[:, bits])
    return to_words(flags)


class _KeptArrays(NamedTuple):
    """A thread's last arrays of one kind, with what they were made for."""

    nodes: Array
    runs: int
    halt_flag: Array
    arrays: Any


def _kept(name: str, job: Job, runs: int, halt: Halt, make: Callable[..., T], *arguments: Any) -> T:
    """Mutants share their wild type's nodes, so a thread's last arrays often fit again."""
    last = getattr(_last, name, None)
    if (
        last
        and last.nodes is job.wiring.nodes
        and last.runs == runs
        and last.halt_flag is halt.flag
    ):
        return cast(T, last.arrays)
    arrays = make(*arguments)
    if job.size < _KEPT_SIZE:
        setattr(_last, name, _KeptArrays(job.wiring.nodes, runs, halt.flag, arrays))
    return arrays


def _scratch(job: Job, runs: int, halt: Halt) -> Scratch:
    return _kept("scratch", job, runs, halt, new_scratch, job.wiring, runs, halt.flag)


@kernel_clock.running()
def _drive(job: Job, batch: Batch, advance_lanes: Callable[[], int], halt: Halt) -> None:
    """Let the lanes walk, and the plain path or the solver help, until every run is over."""
    work = None  # most batches never need the plain path's scratch space
    answered = Answered(job)
    while True:
        need = advance_lanes()
        halt.check()
        if need == statuses.WANTS_PLAIN:
            work = work or new_workspace(job.wiring, job.law, halt.flag)
            no_traces = np.empty((len(batch.walks), 0, 0), np.uint8)
            walk_plainly(job.wiring, job.law, work, batch, no_traces)
        elif need == statuses.ASKING:
            answer_questions(job, batch, answered, halt)
        else:
            return


def _finish(job: Job, batch: Batch, halt: Halt) -> None:
    schedule, stop_rule = job.plan()
    scratch = _scratch(job, len(batch.walks), halt)
    advance_lanes = partial(advance, job.wiring, job.law, schedule, stop_rule, batch, *scratch)
    _drive(job, batch, advance_lanes, halt)


def _finish_in_time(job: Job, timing: Timing, batch: Batch, halt: Halt) -> tuple[Clock, Course]:
    runs = len(batch.walks)
    clock = timing.new_clock(job.law, batch, job.probes)
    course = timing.new_course(runs)
    lanes, step, _, queues, lottery, forest = _scratch(job, runs, halt)
    arguments = job.plan().schedule, job.max_steps, batch, lanes, step, queues, lottery, forest
    advance_lanes = partial(advance_in_time, job.wiring, job.law, *arguments, clock, course)
    _drive(job, batch, advance_lanes, halt)
    return clock, course


def ticks_needed(job: Job, halt: Halt) -> float:
    """About the most ticks that a timed job's run takes. Where that may be many, a pilot tells."""
    assert job.timing is not None
    end = job.timing.window.end
    if (most := most_ticks(job.law, end)) <= _TICKS_WORTH_A_PILOT:
        return most
    if job.law.step["weighing"] == SINGLE:
        # Every tick is a step, so the budget of steps cuts the pilot short.
        pilot = job._replace(timing=Timing(Window.of(end)), max_steps=_PILOT_TICKS)
        cut_short = statuses.OUT_OF_STEPS
    else:
        # Ticks come at the rate 1, so the time does.
        short = Timing(Window.of(float(_PILOT_TICKS)))
        pilot = job._replace(timing=short, max_steps=2 * _PILOT_TICKS)
        cut_short = statuses.SETTLED
    assert pilot.timing is not None
    batch = _begun(pilot, range(-_PILOT_RUNS, 0), halt)
    clock, _ = _finish_in_time(pilot, pilot.timing, batch, halt)
    # A run that has come to rest stands at an infinite time.
    earliest = clock.now[batch.walks["status"] == cut_short].min(initial=np.inf)
    with np.errstate(divide="ignore"):
        return min(most, _PILOT_TICKS * max(1, end / earliest))
