"""`Series`: the data behind one dynamics of a time course."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.running.counts import Tally
from colomoto_mpsim.engine.running.timing import Groups
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.outcome import Counters, Outcome, Setting
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document

JOINT_PROBES = 12
"""Read-outs are counted together, and so have fates, up to so many probes: 4,096 joint values."""


def counted_together(readouts: ReadoutSet) -> list[ReadoutSet]:
    """All the read-outs, if they are few; and else each alone, so that memory stays bounded."""
    if len(readouts.probes) <= JOINT_PROBES:
        return [readouts]
    return [ReadoutSet({name: readout}) for name, readout in readouts.named.items()]


def probe_groups(readouts: ReadoutSet) -> Groups:
    """`counted_together`, as positions among the probes."""
    place = {rule.signature: k for k, rule in enumerate(readouts.probes)}
    groups = counted_together(readouts)
    return tuple(tuple(place[rule.signature] for rule in group.probes) for group in groups)


class JointCounts(NamedTuple):
    """Of some read-outs: the joint values of their probes, and the runs with each at each point."""

    readouts: ReadoutSet
    probed: NDArray[np.uint8]
    counts: NDArray[np.int64]


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """``setting`` and ``counters`` are those of the last point."""

    setting: Setting
    runs: int
    counters: Counters
    groups: Sequence[JointCounts]

    @classmethod
    def from_tally(cls, setting: Setting, tally: Tally) -> "Series":
        """The tally's ``changes`` have a row for each joint value of each group, in turn."""
        assert setting.readouts is not None and tally.changes is not None
        counted = counted_together(setting.readouts)
        ends = np.cumsum([2 ** len(readouts.probes) for readouts in counted])
        groups = []
        for readouts, changes in zip(counted, np.split(tally.changes, ends[:-1]), strict=True):
            seen = np.flatnonzero(changes.any(axis=1))
            probed = (seen[:, None] >> np.arange(len(readouts.probes)) & 1).astype(np.uint8)
            groups.append(JointCounts(readouts, probed, changes[seen].cumsum(axis=1)))
        counters = Counters.of(tally.counts())
        return cls(setting=setting, runs=tally.runs, counters=counters, groups=groups)

    @classmethod
    def pooled(cls, members: Sequence["Series"]) -> "Series":
        """Of members that have the same read-outs and as many runs. It has the first's setting."""
        groups = []
        for own in zip(*(each.groups for each in members), strict=True):
            probed, rows = np.unique(
                np.vstack([g.probed for g in own]), axis=0, return_inverse=True
            )
            counts = np.zeros((len(probed), own[0].counts.shape[1]), np.int64)
            np.add.at(counts, rows.ravel(), np.vstack([each.counts for each in own]))
            groups.append(JointCounts(own[0].readouts, probed, counts))
        steps, approximated, lost = zip(*(each.counters for each in members), strict=True)
        counters = Counters(sum(steps), sum(approximated), sum(map(Counter, lost), Counter()))
        runs = sum(each.runs for each in members)
        return cls(setting=members[0].setting, runs=runs, counters=counters, groups=groups)

    @property
    def means(self) -> NDArray[np.float64]:
        """By point and read-out."""
        sums = [counts.T @ readouts.values(probed) for readouts, probed, counts in self.groups]
        return np.hstack(sums) / self.runs

    @property
    def last(self) -> Outcome:
        """The outcome of the first group at the last point."""
        *_, outcome = self.outcomes(0)
        return replace(outcome, counters=self.counters)

    def outcomes(self, group: int) -> Iterator[Outcome]:
        """Those of one group, at each point. A run is unresolved once it has stopped."""
        readouts, probed, counts = self.groups[group]
        setting = replace(self.setting, readouts=readouts)
        for weights, resolved in zip(counts.T, counts.sum(axis=0).tolist(), strict=True):
            counters = Counters(unresolved={"stopped": self.runs - resolved})
            yield Outcome(
                setting=setting, cubes=probed, weights=weights, runs=self.runs, counters=counters
            )


def encode_series(series: Series) -> Document:
    groups = [
        {
            "readouts": list(readouts.named),
            "states": documents.encode_states(probed),
            "counts": [" ".join(map(str, row)) for row in counts.tolist()],
        }
        for readouts, probed, counts in series.groups
    ]
    return {
        **documents.encode_setting(series.setting),
        "runs": series.runs,
        **documents.encode_counters(series.counters),
        "groups": groups,
    }


def decode_series(document: Document, shared: Mapping[str, Any], points: int) -> Series:
    groups = []
    for group in document["groups"]:
        readouts = shared["readouts"].only(group["readouts"])
        probed = documents.decode_states(group["states"], len(readouts.probes))
        counts = np.array([row.split() for row in group["counts"]], np.int64).reshape(-1, points)
        groups.append(JointCounts(readouts, probed, counts))
    return Series(
        setting=documents.decode_setting(document, shared),
        runs=document["runs"],
        counters=documents.decode_counters(document),
        groups=groups,
    )
