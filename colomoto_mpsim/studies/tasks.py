"""A study's unit of work: some mutants of one member. A thread or a remote worker does it."""

import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running import dispatch
from colomoto_mpsim.engine.running.batch import add_unseen
from colomoto_mpsim.engine.running.tally import Tally
from colomoto_mpsim.engine.threads import Halt, HaltedError
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.results.data.grid import WILD_TYPE, Key, Name
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.treatments import Treatment

LISTING_RUNS = 100
"""The attractors that a mutant did not reach are listed from so many runs on, and not in an
ensemble: that solver call would cost more than the runs."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """A member, read: its start under each condition, and the read-outs that runs keep.

    It is pickled once for all its tasks. A worker unpickles it once, and so lays it out once.
    """

    name: Name
    network: Network
    starts: Mapping[Name, Start]
    readouts: ReadoutSet | None

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps({each.name: getattr(self, each.name) for each in fields(self)})

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled,)


@lru_cache(maxsize=2)
def _unpickled(data: bytes) -> Subject:
    subject = Subject(**pickle.loads(data))
    _ = subject.network.fingerprint  # its mutants' fingerprints are patched from this one
    return subject


class Item(NamedTuple):
    """One mutant under one condition and some of the dynamics."""

    key: Key
    treatment: Treatment
    dynamics: Mapping[str, Dynamics]


class Task(NamedTuple):
    subject: Subject
    items: Sequence[Item]
    sampling: Sampling
    clamp: bool


class Done(NamedTuple):
    """What an item came to: for each of its dynamics, the seed and the tally.

    ``forced`` and ``redrawn`` are as in a `Case`.
    """

    fingerprint: str
    forced: dict[str, int]
    redrawn: dict[str, Any]
    tallies: dict[str, tuple[int, Tally]]


def seed_of(seed: int, key: Key, dynamics: str) -> int:
    """A cell's seed depends on its names alone.

    Checkpoints hold these seeds, so they must not change: an unused axis adds nothing to them.
    """
    others = [] if key == Key(mutant=key.mutant) else [key.member, key.condition]
    return derived_seed(seed, key.mutant, dynamics, *others)


def reason(error: Exception) -> str:
    return str(error) if isinstance(error, MPSimError) else f"{type(error).__name__}: {error}"


def perform(task: Task, halt: Halt | None = None) -> list[Done | str]:
    """What each item came to, or why it failed."""
    halt, results = halt or Halt(), list[Done | str]()
    for item in task.items:
        try:
            halt.check()
            results.append(_done(task, item, halt))
        except HaltedError:
            raise
        except Exception as error:
            results.append(reason(error))
    return results


def _done(task: Task, item: Item, halt: Halt) -> Done:
    subject, sampling = task.subject, task.sampling
    final, earlier, starting = item.treatment.applied(subject.network, task.clamp)
    wild = subject.starts[item.key.condition]
    start, tallies = wild.clamped(starting), {}
    for title, dynamics in item.dynamics.items():
        seed = seed_of(sampling.seed, item.key, title)
        job = sampling.job(final, start, dynamics, seed, subject.readouts)
        before = None
        for k, (network, own) in enumerate(earlier):
            own_seed = derived_seed(seed, "held", k) if k else derived_seed(seed, "held")
            stage = sampling.job(network, start, own or dynamics, own_seed)
            before = stage if before is None else before.followed_by(stage)
        job = job if before is None else before.followed_by(job)
        sampling.check_time(job, halt)
        tally = sampling.collect(partial(dispatch.here, job, halt=halt))
        is_worth_listing = item.key.member is None and tally.runs >= LISTING_RUNS
        if not earlier and (item.key.mutant == WILD_TYPE or is_worth_listing):
            add_unseen(job, tally, halt)
        tallies[title] = seed, tally
    forced, redrawn = _differences(wild, start, starting)
    return Done(fingerprint=final.fingerprint, forced=forced, redrawn=redrawn, tallies=tallies)


def _differences(wild: Start, own: Start, mutant: Network) -> tuple[dict[str, int], dict[str, Any]]:
    """What clamps have changed in a start. Describing all of it would cost more than few runs."""
    components, forced, redrawn = mutant.components, dict(mutant.clamps), {}
    for k in wild.choices_at(components.index[name] for name in mutant.clamps):
        positions = wild.choices[k].positions
        forced |= {components.names[at]: own.base[at] for at in positions}
        if len(positions) > 1 and (left := own.choices_at(positions)):
            [law] = Start(own.base, (own.choices[left[0]],)).describe(components)["random"]
            redrawn[str(k)] = law
            forced = {name: v for name, v in forced.items() if name not in law["components"]}
    return forced, redrawn
