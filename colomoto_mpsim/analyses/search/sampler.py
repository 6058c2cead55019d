"""Runs of many sets at once: each lane of a batch holds the components of its own set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search.arms import Arm, MemberJob
from colomoto_mpsim.engine.kernels.batch import SETTLED, WALKING
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.running.batch import run_held
from colomoto_mpsim.engine.running.dispatch import batch_size
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.engine.workers import SentOnce
from colomoto_mpsim.studies.sampling import derived_seed

# All that is kept of some runs is these sums. Checkpoints hold them in this order.
SUMS = range(6)
RUNS = 0  # how many they are
UNRESOLVED = 1  # how many of them are unresolved
SKIPPED = 2  # how many were left unfinished, to save time
TOTAL = 3  # the sum of the values of the others
SQUARES = 4  # that of their squares
SWING = 5  # and that of their swings, where they oscillate: see `oscillations`

# The last runs of a batch cost most, since they keep few lanes busy.
_ONE_SKIPPED_IN = 32


class RunRequest(NamedTuple):
    """So many runs of each of some sets, each on one arm.

    One that ``skips_slowest`` leaves its last few runs unfinished. Those count against both bounds,
    so that it loosens them and biases nothing.
    """

    sets: Array  # spelled out
    arms: Array
    runs: Array
    seed: int
    skips_slowest: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class ArmSampler(SentOnce):
    """Samples any set on any arm. The first ``goals`` of the arms are the goal arms."""

    arms: Sequence[Arm]
    goals: int

    def sums(self, request: RunRequest, halt: Halt) -> Array:
        """Take the runs. Returns the `SUMS` of each entry of the request."""
        sums = np.zeros((len(request.runs), len(SUMS)))
        sums[:, RUNS] = request.runs
        for number in np.unique(request.arms).tolist():
            arm = self.arms[number]
            seed = derived_seed(request.seed, number)
            entries = np.flatnonzero(request.arms == number)
            batches = _batches(arm, entries.repeat(request.runs[entries]), seed)
            for k, (member, entry_of_run) in enumerate(batches):
                sets = request.sets[entry_of_run]
                status, probed = _run(member, sets, derived_seed(seed, k), request, halt)
                for column, by_run in _terms_of_sums(arm, status, probed).items():
                    sums[:, column] += np.bincount(entry_of_run, by_run, len(sums))
        return sums


def _batches(arm: Arm, entry_of_run: Array, seed: int) -> Iterator[tuple[MemberJob, Array]]:
    """Each run draws its member, so that the runs of a pooled mean are alike and independent."""
    member_of_run = np.random.default_rng(seed).integers(len(arm.members), size=len(entry_of_run))
    in_order = entry_of_run[np.argsort(member_of_run, kind="stable")]
    ends = np.bincount(member_of_run, minlength=len(arm.members)).cumsum()
    for member, own in zip(arm.members, np.split(in_order, ends[:-1]), strict=True):
        size = batch_size(member.job, range(len(own)))
        for first in range(0, len(own), size):
            yield member, own[first : first + size]


def _run(
    member: MemberJob, sets: Array, seed: int, request: RunRequest, halt: Halt
) -> tuple[Array, Array]:
    """One run for each set. Returns their statuses, and where their probes ended."""
    masks = np.bitwise_or.reduce(member.masks[sets.T])
    values = np.bitwise_or.reduce(member.values[sets.T])
    skipped = len(sets) // _ONE_SKIPPED_IN if request.skips_slowest else 0
    return run_held(member.job._replace(seed=seed), masks, values, halt, skipped)


def _terms_of_sums(arm: Arm, status: Array, probed: Array) -> dict[int, Array]:
    """What each run adds to each of the sums."""
    is_settled = status == SETTLED
    is_unresolved = (status != WALKING) & (status < SETTLED)
    values = arm.values(probed) * is_settled
    return {
        UNRESOLVED: is_unresolved,
        SKIPPED: ~is_settled & ~is_unresolved,
        TOTAL: values,
        SQUARES: values**2,
        SWING: arm.swings(probed) * is_settled,
    }
