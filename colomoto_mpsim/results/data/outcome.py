"""`Outcome`: the data behind one set of propensities."""

import pickle
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim._version import __version__
from colomoto_mpsim.engine.kernels.batch import TOTALS
from colomoto_mpsim.engine.law.clock import Window
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running.counts import REASONS, Counts, pack, unpack
from colomoto_mpsim.errors import Advice, MPSimError, UnresolvedWarning, excerpt
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.network import Provenance
from colomoto_mpsim.model.readouts import ReadoutSet, Roles, probe, read_readouts
from colomoto_mpsim.results.data.cubes import in_order
from colomoto_mpsim.results.stats.estimates import Floats, Sample

EXPLANATIONS = {
    "max_steps": "were in no attractor after max_steps steps. These dynamics may have a cycle that "
    "is no minimal trap space, or a long plateau: raise max_steps, or use depth='max'",
    "zero_weight": "came to a configuration, outside any attractor, whose transitions all have "
    "weight 0: give a weight to smaller transitions in rates",
    "max_trials": "used up max_trials trials in one step: raise max_trials, or pass "
    "approximate=True to finish such steps inexactly",
    "solver": "came to a trap space whose attractors the solver could not find within its limit",
    "unsettled": "were in no attractor when the simulator stopped: raise max_steps, unless they "
    "are runs of kinetics, which may stay between 0 and 1 for ever",
    "earlier": "were unresolved in the result that they start from",
    "trapped": "are trapped where these dynamics can reach no attractor",
}
_ADVICE = {
    "max_steps": [Advice.MAX_STEPS],
    "max_trials": [Advice.MAX_TRIALS, Advice.APPROXIMATE],
    "unsettled": [Advice.MAX_STEPS],
}


def unresolved_warning(
    what: str, reason: str, is_timed: bool = False
) -> tuple[str, type[UnresolvedWarning], list[Advice]]:
    """The arguments of `warn`. ``what`` says which runs are unresolved."""
    return (
        f"{what}: they {explanation(reason, is_timed)}",
        UnresolvedWarning,
        _ADVICE.get(reason, []),
    )


def explanation(reason: str, is_timed: bool = False) -> str:
    """What became of the runs that are unresolved for that reason."""
    if is_timed and reason == "max_steps":
        return "took more than max_steps steps before their time: raise max_steps"
    return EXPLANATIONS.get(reason, reason)


class Counters(NamedTuple):
    """What is counted of some runs, beside where they end."""

    steps: int = 0
    approximated: int = 0  # the runs with an inexact step
    unresolved: Mapping[str, float] = {}  # a weight for each reason

    @classmethod
    def of(cls, counts: Counts) -> "Counters":
        steps, approximated = (int(counts.totals[name].sum()) for name in ("steps", "approximated"))
        return cls(steps, approximated, counts.unresolved())

    @property
    def lost(self) -> float:
        """The unresolved weight, for whatever reason."""
        return sum(self.unresolved.values())


class PackedParameters(Mapping[str, Any]):
    """Parameters whose start and speeds take a tenth of the room, for ensembles of many members."""

    __slots__ = ("_packed", "_values")
    _BULKY = ("init", "speeds")

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = {key: None if key in self._BULKY else v for key, v in values.items()}
        bulky = {key: values[key] for key in self._BULKY if key in values}
        self._packed = zlib.compress(pickle.dumps(bulky), 1)

    def __getitem__(self, key: str) -> Any:
        value = self._values[key]
        return pickle.loads(zlib.decompress(self._packed))[key] if key in self._BULKY else value

    def __contains__(self, key: object) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


@dataclass(frozen=True, kw_only=True, slots=True)
class Setting:
    """What a result was computed from. ``parameters`` is JSON data."""

    components: Components
    fingerprint: str
    dynamics: Dynamics
    parameters: Mapping[str, Any]
    seed: int | None = None
    version: str = __version__
    readouts: ReadoutSet | None = None  # if only their joint values were kept
    roles: Roles | None = None
    unused_time: tuple[float, float] | None = None  # what the model stores, if runs were not timed
    unit_rate: float = 1.0  # the model's, whether or not they were
    provenance: Provenance = field(default_factory=Provenance)

    @property
    def window(self) -> Window | None:
        """When the runs were read. None stands for where they ended."""
        return Window.of(self.parameters["time"]) if self.is_timed else None

    @property
    def is_timed(self) -> bool:
        return "time" in self.parameters

    @property
    def when(self) -> str:
        """Words to append to a title: none, or as in ``" at time 50"``."""
        return f" {self.window.words}" if self.window else ""

    @property
    def quantity(self) -> str:
        """What an axis calls a share of the runs."""
        return f"probability{self.when}" if self.is_timed else "propensity"

    @property
    def noun(self) -> str:
        """What a row of an outcome's ``cubes`` is, unless only read-outs were kept."""
        return "state" if self.is_timed else "attractor"

    @property
    def width(self) -> int:
        """The number of values that tell where a run ended."""
        return len(self.readouts.probes if self.readouts else self.components)

    @property
    def bit_columns(self) -> Mapping[str, int]:
        """The Boolean components that an outcome's ``cubes`` hold, with their columns."""
        if self.readouts is None:
            return self.components.index
        probes = enumerate(self.readouts.probes)
        return {rule.regulators[0]: k for k, rule in probes if rule.signs == (1,)}

    @property
    def level_columns(self) -> dict[str, list[int]]:
        """The same, for the multivalued components of which they hold every bit."""
        columns = self.bit_columns
        return {
            name: [columns[bit] for bit in bits]
            for name, bits in self.components.levels.items()
            if columns.keys() >= set(bits)
        }

    def chosen_readouts(self, readouts: Any = None) -> ReadoutSet:
        """What a user asks of a result: by default, the read-outs that it kept, or the outputs.

        A result that does not record its model's outputs has every component for a read-out.
        """
        if isinstance(readouts, ReadoutSet):
            return readouts
        if readouts is not None:
            return read_readouts(self.components, readouts, self.readouts)
        if self.readouts:
            return self.readouts
        if self.roles:
            return read_readouts(self.components, self.roles.readouts(self.components))
        return self.every_component()

    def every_component(self) -> ReadoutSet:
        return read_readouts(self.components, list(self.components.grouped(True)))

    def require_attractors(self) -> None:
        if self.readouts:
            raise MPSimError(
                f"this result keeps only the read-outs {excerpt(list(self.readouts.named), 200)}, "
                f"and no {self.noun}s: use activity() or fates(), or run it again without readouts"
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """Attractors, heaviest first. Weights count ``runs``, or are probabilities if that is None.

    A timed outcome has states for attractors. With ``setting.readouts``, a row of ``cubes`` holds
    the values of their probes instead.
    """

    setting: Setting
    cubes: NDArray[np.uint8]
    weights: NDArray[Any]
    runs: int | None = None
    counters: Counters = field(default_factory=Counters)

    @classmethod
    def of(cls, setting: Setting, counts: Counts, is_exact: bool = False) -> "Outcome":
        """From the counts of one cell."""
        resolved = counts.resolved
        return cls(
            setting=setting,
            cubes=unpack(resolved.ends, setting.width),
            weights=resolved.weights,
            runs=None if is_exact else int(counts.totals["runs"].sum()),
            counters=Counters.of(counts),
        )

    def counts(self) -> Counts:
        """As a table of one cell."""
        steps, approximated, unresolved = self.counters
        lost = {REASONS.index(reason): weight for reason, weight in unresolved.items() if weight}
        reasons = np.concatenate([np.zeros(len(self.weights)), list(lost)]).astype(np.uint8)
        ends = pack(self.cubes)
        return Counts(
            np.array([(self.total, steps, approximated)], TOTALS),
            np.zeros(len(reasons), np.int32),
            reasons,
            np.concatenate([ends, np.zeros((len(lost), *ends.shape[1:]), np.uint8)]),
            np.append(self.weights, list(lost.values())) if lost else self.weights,
        )

    @property
    def total(self) -> int:
        return self.runs or 1

    @property
    def lost(self) -> float:
        """The unresolved weight."""
        return self.counters.lost

    def probed(self, readouts: ReadoutSet) -> NDArray[np.uint8]:
        """For each row, the values of the probes of those read-outs."""
        kept = self.setting.readouts
        if kept is None:
            return probe(readouts.probes, self.cubes, self.setting.components.index)
        if kept is readouts:
            return self.cubes
        place = {rule.signature: k for k, rule in enumerate(kept.probes)}
        # An attractor is a sub-hypercube, so the components that were kept tell any rule on them.
        index = self.setting.bit_columns
        for name, readout in readouts.named.items():
            for rule, _ in readout.terms:
                if rule.signature not in place and not index.keys() >= set(rule.regulators):
                    raise MPSimError(
                        f"this result keeps only the read-outs {excerpt(list(kept.named), 200)}: "
                        f"to see {name!r}, run it again with that among the readouts"
                    )
        values = np.empty((len(self.cubes), len(readouts.probes)), np.uint8)
        for k, rule in enumerate(readouts.probes):
            at = place.get(rule.signature)
            values[:, k] = rule.values_on(self.cubes, index) if at is None else self.cubes[:, at]
        return values

    def mean_values(self, readouts: ReadoutSet) -> Floats:
        """The mean of each read-out, to which unresolved runs add nothing."""
        return self.weights @ readouts.values(self.probed(readouts)) / self.total

    def sample_of(self, weights: NDArray[Any]) -> Sample:
        """The sample of some classes of runs, a row each, that have those weights."""
        return Sample.of_counts(
            weights, runs=[self.total], lost=[self.lost], is_exact=self.runs is None
        )

    def projected(self, readouts: ReadoutSet | None) -> "Outcome":
        """This outcome with only the joint values of those read-outs, if there are any."""
        if readouts is None:
            return self
        setting = replace(self.setting, readouts=readouts, roles=None)
        return replace(self.merged(self.probed(readouts)), setting=setting)

    def by_levels(self) -> "Outcome":
        """This outcome of whole states, with one row for those that have the same levels."""
        ordered = self.cubes.copy()
        for columns in self.setting.level_columns.values():
            ordered[:, columns] = in_order(ordered[:, columns])
        return self if (ordered == self.cubes).all() else self.merged(ordered)

    def merged(self, cubes: NDArray[np.uint8]) -> "Outcome":
        """With these rows in place of its own, and those that are alike added up."""
        reached = self.weights > 0
        rows, groups = np.unique(cubes[reached], axis=0, return_inverse=True)
        weights = np.zeros(len(rows), self.weights.dtype)
        np.add.at(weights, groups.ravel(), self.weights[reached])
        order = np.argsort(-weights, kind="stable")
        return replace(self, cubes=rows[order], weights=weights[order])
