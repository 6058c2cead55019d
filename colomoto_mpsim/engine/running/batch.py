"""One batch of runs, taken to its end: the lanes walk, and the plain path and the solver help."""

import threading
from collections import Counter
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels import batch as statuses
from colomoto_mpsim.engine.kernels.advance import Scratch, advance, new_scratch
from colomoto_mpsim.engine.kernels.batch import TOTALS, Batch, add_up, new_batch, to_flags, to_words
from colomoto_mpsim.engine.kernels.jit import require_compiler
from colomoto_mpsim.engine.kernels.lanes.course import Course
from colomoto_mpsim.engine.kernels.lanes.ticks import Clock, new_clock
from colomoto_mpsim.engine.kernels.law import SINGLE
from colomoto_mpsim.engine.kernels.plain.walk import walk_plainly
from colomoto_mpsim.engine.kernels.plain.work import new_work
from colomoto_mpsim.engine.kernels.records import Array, Record, blank
from colomoto_mpsim.engine.kernels.starts import begin
from colomoto_mpsim.engine.kernels.timed import advance_in_time
from colomoto_mpsim.engine.law.clock import Window, most_ticks
from colomoto_mpsim.engine.running.job import Job
from colomoto_mpsim.engine.running.origins import origin_of
from colomoto_mpsim.engine.running.questions import Paid, answer_questions
from colomoto_mpsim.engine.running.tally import Counters, Tally, pack
from colomoto_mpsim.engine.running.timing import Timing
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.errors import MPSimError

MAX_LISTED = 64  # reachable attractors that are listed although no run found them
_WORTH_LISTING = 4096  # runs that cost more than asking whether they have a choice
_KEPT_SIZE = 2000  # the `Job.size` up to which a thread keeps its scratch space
_WORTH_A_PILOT, _PILOT_TICKS, _PILOT_RUNS = 10**6, 4096, 32
_last = threading.local()
REASONS = {
    statuses.OUT_OF_STEPS: "max_steps",
    statuses.WEIGHTLESS: "zero_weight",
    statuses.OUT_OF_TRIALS: "max_trials",
    statuses.UNDECIDED: "solver",
    statuses.LOST: "earlier",
}


def compile_kernels(job: Job) -> None:
    """Compile the sampler, or read it from the cache, on a thread where Ctrl-C is heard."""
    require_compiler()
    if not getattr(advance_in_time if job.timing else advance, "signatures", True):
        run_batch(job, range(0), Halt())


def run_batch(job: Job, runs: range, halt: Halt) -> Tally:
    """Take the runs with these numbers to their end. They share their random streams."""
    if only := _only_end(job, len(runs), halt):
        return Tally(runs=len(runs), attractors=Counter({only: len(runs)}))
    if job.timing is None:
        batch = _finished(job, runs, halt)
    else:
        batch, clock, course = _timed(job, job.timing, runs, halt)
    tally = _tally(batch.walks)
    if job.timing and job.timing.points:
        stopped = np.flatnonzero(batch.walks["status"] != statuses.SETTLED)
        tally.changes = job.timing.changes(course, stopped, clock.now[stopped])
        return tally
    firsts = np.flatnonzero(batch.counts != 0)  # far faster on flags than on numbers
    counts = batch.counts[firsts].tolist()
    dict.update(tally.attractors, zip(_keys(job, batch, firsts), counts, strict=True))
    return tally


def _only_end(job: Job, runs: int, halt: Halt) -> bytes | None:
    """Where every run is bound to end: constants decide it, or one state has one attractor."""
    if not runs or job.start.lost or job.before or job.timing:
        return None
    if job.decided and job.plan().ending["percolates"]:
        return job.decided
    if runs < _WORTH_LISTING or job.start.choices or job.probes or not job.law.step["permissive"]:
        return None
    listing = job.answers.listing(job.start, MAX_LISTED, halt)
    return pack(listing)[0] if listing is not None and len(listing) == 1 else None


def add_unseen(job: Job, tally: Tally, halt: Halt) -> None:
    """Where the reachable attractors are few, give those that no run found a count of 0."""
    if not (job.probes or job.before or job.timing) and len(tally.attractors) <= MAX_LISTED:
        listing = job.answers.listing(job.start, MAX_LISTED, halt)
        tally.attractors.update(dict.fromkeys([] if listing is None else pack(listing), 0))


def attractors_of(job: Job, states: NDArray[np.uint8], halt: Halt) -> list[bytes | None]:
    """For each state, the key of the attractor at which the job's runs would stop there, if any."""
    job = replace(job, given=True, max_steps=0)
    batch = _begun(job, range(len(states)))
    batch.states[:] = to_words(states).ravel()
    _finish(job, batch, halt)
    settled = (batch.walks["status"] == statuses.SETTLED).tolist()
    keys = _keys(job, batch, slice(None))
    return [key if done else None for key, done in zip(keys, settled, strict=True)]


def trace_batch(job: Job, runs: range, traces: NDArray[np.uint8], halt: Halt) -> Tally:
    """Fill ``traces``, a row for each of those runs. It holds their starts if ``job.given``."""
    if job.start.lost and not job.given:
        raise MPSimError("init has unresolved runs, which leave a trajectory no state to start at")
    batch = _begun(job, runs)
    if job.given:
        batch.states[:] = to_words(traces[:, 0]).ravel()
    walks = batch.walks
    walks["status"], walks["owed"] = statuses.WANTS_PLAIN, traces.shape[1] - 1
    walk_plainly(job.wiring, job.law, new_work(job.wiring, job.law, halt.flag), batch, traces)
    halt.check()
    walks["status"] = walks["trouble"]
    return _tally(walks)


def _begun(job: Job, runs: range) -> Batch:
    require_compiler()
    batch = new_batch(len(runs), job.components, job.probes, job.seed, runs.start)
    if not job.given:
        begin(*origin_of(job.start), batch)
    return batch


def _finished(job: Job, runs: range, halt: Halt) -> Batch:
    if job.before is None:
        batch = _begun(job, runs)
        _finish(job, batch, halt)
        return batch
    # The streams of the second part are its own, even if both parts have one seed.
    earlier = _finished(job.before, runs, halt)
    batch = _begun(replace(job, given=True), range(-runs.stop, -runs.start))
    batch.states[:] = _within_attractors(job, earlier).ravel()
    status = earlier.walks["status"]
    batch.walks["status"] = np.where(status == statuses.SETTLED, statuses.WALKING, status)
    _finish(job, batch, halt)
    batch.walks["steps"] += earlier.walks["steps"]
    batch.walks["approximated"] |= earlier.walks["approximated"]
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
        low, ranks = is_one[:, bits].sum(axis=1, keepdims=True), np.arange(len(bits))
        high = low + is_free[:, bits].sum(axis=1, keepdims=True)
        is_range = (is_one[:, bits] == (ranks < low)) & (
            (is_one | is_free)[:, bits] == (ranks < high)
        )
        drawn = ranks < generator.integers(low, high, endpoint=True)
        flags[:, bits] = np.where(is_range.all(axis=1, keepdims=True), drawn, flags[:, bits])
    return to_words(flags)


def _scratch(job: Job, runs: int, halt: Halt) -> Scratch:
    """Mutants share their wild type's nodes, so a thread's last scratch space often fits again."""
    nodes, size, flag, scratch = vars(_last).get("scratch", (None,) * 4)
    if nodes is not job.wiring.nodes or size != runs or flag is not halt.flag:
        scratch = new_scratch(job.wiring, runs, halt.flag)
        if job.size < _KEPT_SIZE:
            _last.scratch = job.wiring.nodes, runs, halt.flag, scratch
    return cast(Scratch, scratch)


def _finish(job: Job, batch: Batch, halt: Halt) -> None:
    runs, work = len(batch.walks), None
    (pace, ending), scratch = job.plan(), _scratch(job, runs, halt)
    paid = Paid()
    while True:
        advance(job.wiring, job.law, pace, ending, batch, *scratch)
        halt.check()
        counts, _ = _added_up(batch.walks)
        if counts[statuses.WANTS_PLAIN]:
            work = work or new_work(job.wiring, job.law, halt.flag)
            walk_plainly(job.wiring, job.law, work, batch, np.empty((runs, 0, 0), np.uint8))
        elif counts[statuses.ASKING]:
            answer_questions(job, batch, paid, halt)
        else:
            return


def _timed(job: Job, timing: Timing, runs: range, halt: Halt) -> tuple[Batch, Clock, Course]:
    """Take the runs with these numbers to their time."""
    batch = _begun(job, runs)
    batch.ends[:] = 0  # nothing is free in a state
    clock, course = new_clock(timing.instants(batch), job.probes), timing.new_course(len(runs))
    lanes, step, _, queues, race, forest = _scratch(job, len(runs), halt)
    scratch = lanes, step, queues, race, forest, clock, course
    (pace, _), work = job.plan(), None
    while True:
        advance_in_time(job.wiring, job.law, pace, job.max_steps, batch, *scratch)
        halt.check()
        if not (batch.walks["status"] == statuses.WANTS_PLAIN).any():
            return batch, clock, course
        work = work or new_work(job.wiring, job.law, halt.flag)
        walk_plainly(job.wiring, job.law, work, batch, np.empty((len(runs), 0, 0), np.uint8))


def ticks_needed(job: Job, halt: Halt) -> float:
    """About the most ticks that a timed job's run takes. Where that may be many, a pilot tells."""
    assert job.timing is not None
    end = job.timing.window.end
    if (most := most_ticks(job.law, end)) <= _WORTH_A_PILOT:
        return most
    is_single = job.law.step["weighing"] == SINGLE
    # Every tick of a single flip is a step, and other ticks come at the rate 1.
    short = Timing(Window.of(end if is_single else float(_PILOT_TICKS)))
    pilot = replace(job, timing=short, max_steps=_PILOT_TICKS * (1 if is_single else 2))
    batch, clock, _ = _timed(pilot, short, range(-_PILOT_RUNS, 0), halt)
    status = batch.walks["status"]
    is_going = (status == statuses.OUT_OF_STEPS) if is_single else (status == statuses.SETTLED)
    with np.errstate(divide="ignore"):
        return min(most, _PILOT_TICKS * max(1, end / clock.now[is_going].min(initial=np.inf)))


def _keys(job: Job, batch: Batch, rows: Array | slice) -> list[bytes]:
    """The ends of those runs, as `pack` gives them."""
    size, words = -(-(job.probes or job.components) // 8), batch.shape["end_words"]
    ends = batch.ends.view(np.uint8).reshape(-1, 2, 8 * words)[rows, :, :size]
    return np.ascontiguousarray(ends).reshape(-1, 2 * size).view(f"V{2 * size}").ravel().tolist()


def _added_up(walks: Array) -> tuple[list[int], Record]:
    """How many runs have each status, and their totals."""
    by_status, totals = np.zeros(statuses.HALTED + 1, np.int64), blank(TOTALS)
    add_up(walks, by_status, totals)
    return by_status.tolist(), totals


def _tally(walks: Array) -> Tally:
    ends, totals = _added_up(walks)
    counters = Counters(
        steps=int(totals["steps"]),
        approximated=int(totals["approximated"]),
        unresolved={why: ends[status] for status, why in REASONS.items() if ends[status]},
    )
    return Tally(runs=len(walks), counters=counters)
