"""`KineticRuns`: what became of the levels in the runs of one law, and the tables of that."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from colomoto_mpsim.engine.kinetics.law import Kinetics
from colomoto_mpsim.engine.kinetics.runs import NEAR_AN_END, Reading
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.phenotypes import UNRESOLVED, PhenotypeSet
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.model.rule import FREE, Rule
from colomoto_mpsim.results.data import cubes
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.stats.estimates import Floats, Sample, Span
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.tables.fates import NONE, fate_names

INTERMEDIATE = "intermediate"
INTERMEDIATE_MARK = "~"
SHARES = {
    "on": Reading.ON,
    INTERMEDIATE: Reading.INTERMEDIATE,
    "oscillating": Reading.OSCILLATING,
    "off": Reading.OFF,
}
_WHOLE = 10_000  # levels are kept to four decimals, which is finer than they are computed
# A read-out of several probes takes the last of these that any of them has.
_PRECEDENCE = [Reading.ON, Reading.INTERMEDIATE, Reading.OSCILLATING, Reading.UNRESOLVED]


class Ending(StrEnum):
    """How a run ended. Saved files hold these words."""

    STILL = "still"
    CYCLING = "cycling"
    MOVING = "moving"  # at the time that was asked for
    OUT_OF_STEPS = "out of steps"
    EARLIER = "earlier"  # it never began, being unresolved in the result that it starts from


class LevelCounts(NamedTuple):
    """A row for each way in which runs ended, and a column for each level that is kept."""

    readings: NDArray[np.uint8]
    levels: NDArray[np.uint16]  # what each counts for, as a share of `_WHOLE`
    runs: NDArray[np.int64]

    @classmethod
    def of(cls, readings: NDArray[np.uint8], means: Floats) -> "LevelCounts":
        """From a row for each run."""
        is_between = np.isin(readings, [Reading.INTERMEDIATE, Reading.OSCILLATING])
        levels = np.where(is_between, means, readings == Reading.ON)
        rounded = np.round(levels * _WHOLE).astype(np.uint16)
        return cls.joined([cls(readings, rounded, np.ones(len(readings), np.int64))])

    @classmethod
    def joined(cls, parts: Sequence["LevelCounts"]) -> "LevelCounts":
        """Rows that are alike add up. Their order does not depend on that of the parts."""
        readings, levels, runs = map(np.concatenate, zip(*parts, strict=True))
        rows = np.ascontiguousarray(np.hstack([readings, levels]))
        keys = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        return cls(readings[firsts], levels[firsts], np.bincount(groups, runs).astype(np.int64))


def followed_rules(
    readouts: ReadoutSet | None, phenotypes: PhenotypeSet | None
) -> tuple[Rule, ...]:
    """The probes that runs follow, beside the components."""
    chosen = phenotypes.readouts if phenotypes else readouts
    return chosen.probes if chosen else ()


def as_boolean(readings: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """On, off, or else `FREE`."""
    return np.minimum(readings, FREE)


@dataclass(frozen=True, eq=False, kw_only=True)
class KineticRuns:
    """The columns of ``counts`` are the components, unless only read-outs are kept; then probes."""

    law: Kinetics
    setting: Setting
    probes: tuple[Rule, ...]
    counts: LevelCounts
    endings: Mapping[str, int]  # the runs, by their `Ending`
    caught: NDArray[np.int64]  # by component, the runs in which it is intermediate; then oscillates

    @property
    def runs(self) -> int:
        return sum(self.endings.values())

    @property
    def unfinished(self) -> int:
        """The runs whose end is not known."""
        return self.endings.get(Ending.OUT_OF_STEPS, 0) + self.endings.get(Ending.EARLIER, 0)

    def _probed(self, readouts: ReadoutSet) -> tuple[NDArray[np.uint8], Floats]:
        """The readings and the levels of those read-outs' probes."""
        first = self.counts.readings.shape[1] - len(self.probes)
        columns = {rule.signature: first + k for k, rule in enumerate(self.probes)}
        shape = (len(self.counts.runs), len(readouts.probes))
        readings = np.empty(shape, np.uint8)
        levels = np.empty(shape)
        for k, rule in enumerate(readouts.probes):
            if (column := columns.get(rule.signature)) is not None:
                readings[:, k] = self.counts.readings[:, column]
                levels[:, k] = self.counts.levels[:, column] / _WHOLE
            else:
                readings[:, k], levels[:, k] = self._derived(rule)
        return readings, levels

    def _derived(self, rule: Rule) -> tuple[NDArray[np.uint8], Floats]:
        """The same for a rule that the runs did not follow, from its components."""
        columns = [self.setting.bit_columns[name] for name in rule.regulators]
        own = self.counts.readings[:, columns]
        given = self.counts.levels[:, columns] / _WHOLE
        if rule.signs == (1,):
            return own[:, 0], given[:, 0]
        places = {name: k for k, name in enumerate(rule.regulators)}
        decided = rule.values_on(as_boolean(own), places)
        chances = [np.zeros(len(own)), np.ones(len(own))]
        for position, low, high in rule.nodes:
            chances.append(chances[low] + given[:, position] * (chances[high] - chances[low]))
        level = chances[rule.root]

        oscillates = (own == Reading.OSCILLATING).any(axis=1)
        several_are_between = (as_boolean(own) == FREE).sum(axis=1) > 1
        if (oscillates & several_are_between & (decided == FREE)).any():
            raise MPSimError(
                "under kinetics, the time average of a rule on components that oscillate cannot be "
                "told from theirs: run it again with that rule among the readouts"
            )
        cases = [
            (decided != FREE, decided),
            ((own == Reading.UNRESOLVED).any(axis=1), Reading.UNRESOLVED),
            (oscillates, Reading.OSCILLATING),
            (level <= NEAR_AN_END, Reading.OFF),
            (level >= 1 - NEAR_AN_END, Reading.ON),
        ]
        conditions, choices = zip(*cases, strict=True)
        readings = np.select(conditions, choices, Reading.INTERMEDIATE).astype(np.uint8)
        return readings, np.where(as_boolean(readings) == FREE, level, readings)

    def _read(self, readouts: ReadoutSet) -> tuple[NDArray[np.uint8], Floats]:
        """The readings and the values of the read-outs themselves."""
        probed, levels = self._probed(readouts)
        readings = np.full((len(probed), len(readouts.named)), Reading.OFF, np.uint8)
        values = np.empty(readings.shape)
        for k, (name, columns) in enumerate(readouts.columns.items()):
            for reading in _PRECEDENCE:
                readings[(probed[:, columns] == reading).any(axis=1), k] = reading
            values[:, k] = levels[:, columns] @ [w for _, w in readouts.named[name].terms]
        return readings, values

    def means(self, readouts: ReadoutSet) -> Sample:
        """A row for each read-out, each with its own unresolved runs."""
        readings, values = self._read(readouts)
        is_resolved = readings != Reading.UNRESOLVED
        runs = self.counts.runs
        return Sample(
            runs=np.full(len(readouts.named), self.runs),
            lost=self.runs - runs @ is_resolved,
            total=runs @ (values * is_resolved),
            squares=runs @ (values**2 * is_resolved),
            lowest=values.min(axis=0, where=is_resolved, initial=np.inf),
            highest=values.max(axis=0, where=is_resolved, initial=-np.inf),
            span=Span(*readouts.spans.T),
            is_exact=False,
        )

    def ending_on(self, readouts: ReadoutSet) -> Sample:
        """A row for each read-out: the runs in which it is on."""
        readings, _ = self._read(readouts)
        lost = self.runs - self.counts.runs @ (readings != Reading.UNRESOLVED)
        on = self.counts.runs @ (readings == Reading.ON)
        return Sample.of_counts(on, runs=[self.runs], lost=lost)

    def unresolved(self, readouts: ReadoutSet) -> int:
        """The runs in which any of the read-outs is."""
        is_resolved = (self._probed(readouts)[0] != Reading.UNRESOLVED).all(axis=1)
        return self.runs - int(self.counts.runs @ is_resolved)

    def is_ever_intermediate(self, readouts: ReadoutSet) -> bool:
        return bool((self._probed(readouts)[0] == Reading.INTERMEDIATE).any())

    def activity(self, readouts: ReadoutSet, confidence: float) -> pd.DataFrame:
        """A row for each read-out. A score is neither on nor off."""
        readings, _ = self._read(readouts)
        sample = self.means(readouts)
        table = pd.DataFrame(
            {title: self.counts.runs @ (readings == each) for title, each in SHARES.items()},
            pd.Index(readouts.named, name="readout"),
        )
        table /= self.runs
        table.loc[[each.kind == "score" for each in readouts.named.values()], ["on", "off"]] = (
            np.nan
        )
        table = table.assign(**sample.estimate(confidence).columns("mean"))
        return table.assign(**{UNRESOLVED: sample.unresolved}) if sample.lost.any() else table

    def fates(self, readouts: ReadoutSet) -> pd.Series:
        """The share of each fate, among which are the unresolved runs."""
        probed = as_boolean(self._probed(readouts)[0])
        readings, _ = self._read(readouts)
        words = np.empty(readings.shape, object)
        for k, (name, columns) in enumerate(readouts.columns.items()):
            alone = readouts.only([name])
            own = np.empty((len(probed), len(alone.probes)), np.uint8)
            own[:, alone.columns[name]] = probed[:, columns]
            words[:, k] = fate_names(alone, own)
            words[readings[:, k] == Reading.INTERMEDIATE, k] = cubes.word(name) + INTERMEDIATE_MARK
        names = [" ".join(word for word in row if word != NONE) or NONE for row in words.tolist()]
        is_resolved = (readings != Reading.UNRESOLVED).all(axis=1)
        runs = pd.Series(self.counts.runs, names)[is_resolved].groupby(level=0).sum()
        runs[UNRESOLVED] = self.runs - runs.sum()
        return runs / self.runs

    def phenotypes(self, phenotypes: PhenotypeSet) -> Sample:
        """A row for each. As on an attractor, a rule holds only if it stays on."""
        probed, _ = self._probed(phenotypes.readouts)
        # A level at rest between 0 and 1 neither holds nor oscillates.
        classes = phenotypes.classify(np.where(probed > FREE, Reading.OFF, probed))
        is_resolved = (probed != Reading.UNRESOLVED).all(axis=1)
        counts = np.bincount(classes, self.counts.runs * is_resolved, len(phenotypes.names))
        lost = self.runs - counts.sum()
        return Sample.of_counts(counts, runs=[self.runs], lost=[lost])

    def encoded(self) -> documents.Document:
        arrays = {**self.counts._asdict(), "caught": self.caught}
        encoded = {key: documents.encode_array(array) for key, array in arrays.items()}
        return {"law": asdict(self.law), "endings": dict(self.endings), **encoded}

    @classmethod
    def decoded(
        cls, document: documents.Document, setting: Setting, phenotypes: PhenotypeSet | None
    ) -> "KineticRuns":
        return cls(
            law=Kinetics(**document["law"]),
            setting=setting,
            probes=followed_rules(setting.readouts, phenotypes),
            counts=LevelCounts(*(documents.decode_array(document[k]) for k in LevelCounts._fields)),
            endings=document["endings"],
            caught=documents.decode_array(document["caught"]),
        )
