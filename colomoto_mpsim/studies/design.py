"""`Design`: what a study is to compute, and the reading of each member."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from colomoto_mpsim._version import __version__
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.network import Network, Provenance
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.model.start import Start
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.model.tables.record import TableRecord, as_metadata, records_of
from colomoto_mpsim.results.data.endings import check_shared
from colomoto_mpsim.results.data.grid import WILD_TYPE, Axes, Failure, Key, Name
from colomoto_mpsim.results.data.outcome import PackedParameters, Setting
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.studies.cohort import warn_of_unused_starts
from colomoto_mpsim.studies.ensemble import (
    Ensemble,
    member_network,
    provenance_of,
    recorded_inputs,
    recorded_notes,
)
from colomoto_mpsim.studies.sampling import Sampling, read_rows, runs_behind
from colomoto_mpsim.studies.tasks import Member, reason
from colomoto_mpsim.studies.treatments import Treatment

_NAMED = 5  # the members that a warning names

Settings = list[Setting]
"""A member's wild type, by condition and then by dynamics."""


def init_of_member(init: Any, name: Name) -> Any:
    """From an ensemble's result, each member goes on from its own."""
    if name is None or not isinstance(init, EnsemblePropensities):
        return init
    with located("the result to go on from"):
        return init[name]


@dataclass(kw_only=True)
class Design:
    """``init``, ``readouts`` and ``phenotypes`` are as the user gave them, for each member."""

    source: Ensemble | Network
    init: Any
    default: Any
    dynamics: Mapping[str, Dynamics]
    sampling: Sampling
    conditions: Mapping[Name, Any] = field(default_factory=lambda: {None: None})
    treatments: Mapping[str, Treatment] = field(default_factory=lambda: {WILD_TYPE: Treatment()})
    readouts: Any = None
    phenotypes: Any = None
    clamp: bool = True
    tables: tuple[TableRecord, ...] = ()  # how its mutants or experiments were read

    def __post_init__(self) -> None:
        for name in ("init", "readouts"):
            if isinstance(value := getattr(self, name), Iterator):
                setattr(self, name, list(value))
        self.sampling = replace(self.sampling, pooled=len(self.members))
        if isinstance(self.source, Ensemble):
            inits = [self.init, *self.conditions.values()]
            warn_of_unused_starts(recorded_inputs(self.source), inits)

    @cached_property
    def members(self) -> list[Name]:
        return [*self.source.names] if isinstance(self.source, Ensemble) else [None]

    @cached_property
    def axes(self) -> Axes:
        return {
            Axis.MEMBER: self.members,
            Axis.CONDITION: list(self.conditions),
            Axis.MUTANT: list(self.treatments),
            Axis.VARIANT: list(self.dynamics),
        }

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """A cell's *place* counts along an array of this shape."""
        return tuple(map(len, self.axes.values()))

    def key_of(self, case: int) -> Key:
        """The names of a case, by its number: the place of any of its cells over the dynamics'."""
        members, conditions, mutants, _ = self.axes.values()
        rest, mutant = divmod(case, len(mutants))
        member, condition = divmod(rest, len(conditions))
        return Key(members[member], conditions[condition], mutants[mutant])

    def _read(self, name: Name, first: Member | None = None) -> tuple[Member, Settings]:
        """A member with its wild type's settings. Whatever does not fit it shows here.

        A member that has the components of the ``first`` shares that one's objects. This saves
        memory, and lets the patients of a cohort share one wiring.
        """
        source = self.source
        network = member_network(source, str(name)) if isinstance(source, Ensemble) else source
        components = network.components
        if first and components == first.network.components:
            components, readouts = first.network.components, first.readouts
        else:
            readouts, _ = read_rows(components, self.readouts, self.phenotypes)
            if readouts and first and first.readouts:
                check_shared(readouts, first.readouts)
        if first and self.sampling.window(network) != self.sampling.window(first.network):
            raise MPSimError("it stores another time than the first member: give time as a number")
        starts = self._read_starts(name, network)
        laws = list(self.dynamics.values())
        self.sampling.check_laws(network, laws[:1] if first else laws)  # tasks check the others
        member = Member(name=name, network=network, starts=starts, readouts=readouts)
        provenance = self._provenance(starts.values())
        settings = [
            replace(setting, components=components, provenance=provenance, dynamics=law)
            for setting in (self._setting(member, condition) for condition in starts)
            for law in laws
        ]
        return member, settings

    def _read_starts(self, name: Name, network: Network) -> dict[Name, Start]:
        """A member's, by condition. Clamps are left to each mutant, the wild type included."""
        read = partial(read_start, network, default=self.default, clamp=False)
        init = init_of_member(self.init, name)
        starts = dict.fromkeys(self.conditions, read(init))
        for condition, given in self.conditions.items():
            if condition is not None:
                own = init_of_member(given, name)
                place = f"condition {excerpt(condition)}"
                starts[condition] = read(own, place=place, over=init, checks_constants=False)
        return starts

    def _setting(self, member: Member, condition: Name) -> Setting:
        """That of a member's wild type, under a condition and the first dynamics."""
        own = init_of_member(self.conditions[condition], member.name)
        init = init_of_member(self.init, member.name)
        sampling = replace(self.sampling, init_runs=runs_behind(own) or runs_behind(init))
        start = member.starts[condition]
        law = next(iter(self.dynamics.values()))
        setting = sampling.setting(member.network, start, law, 0, member.readouts)
        return replace(setting, parameters=PackedParameters(setting.parameters))

    def _provenance(self, starts: Iterable[Start]) -> Provenance:
        """With every table that a member was given, since pages read only its first setting."""
        of_starts = dict.fromkeys(table for start in starts for table in start.tables)
        tables = (*of_starts, *records_of(self.conditions), *self.tables)
        return provenance_of(self.source).having_read(*tables)

    @cached_property
    def _opening(self) -> tuple[list[Failure], tuple[Member, Settings]]:
        """The first member that fits, after those that do not."""
        failures: list[Failure] = []
        for name in self.members:
            try:
                return failures, self._read(name)
            except Exception as error:
                if name is None:
                    raise
                failures.append(Failure(member=name, mutant=None, error=reason(error)))
        first = failures[0]
        raise MPSimError(f"every member failed; the first, {excerpt(first.member)}: {first.error}")

    @property
    def first(self) -> Member:
        return self._opening[1][0]

    @property
    def first_setting(self) -> Setting:
        return self._opening[1][1][0]

    def member(self, position: int) -> tuple[Member, Settings] | Failure:
        """A member, read; or why it cannot take part."""
        failures, first = self._opening
        if position <= len(failures):
            return first if position == len(failures) else failures[position]
        try:
            return self._read(self.members[position], self.first)
        except Exception as error:
            return Failure(member=self.members[position], mutant=None, error=reason(error))

    def fit_members(self) -> list[Member]:
        """All those that can take part, read at once. The others get a warning."""
        found = [self.member(position) for position in range(len(self.members))]
        if failures := [each for each in found if isinstance(each, Failure)]:
            names = first_few([excerpt(each.member) for each in failures], _NAMED)
            warn(f"the work goes on without the members {names}. The first: {failures[0].error}")
        return [each[0] for each in found if not isinstance(each, Failure)]

    @property
    def phenotype_set(self) -> PhenotypeSet | None:
        components = self.first.network.components
        return read_rows(components, None, self.phenotypes)[1]

    @cached_property
    def inputs(self) -> dict[str, Any]:
        """What fixes the result, as JSON data. For an ensemble, starts are the first member's."""
        member, settings = self._opening[1]
        wild = zip(self.conditions, settings[:: len(self.dynamics)], strict=True)
        parameters = {name: dict(setting.parameters) for name, setting in wild}
        described = ((name, each.description) for name, each in self.treatments.items())
        inputs = {
            "model_hash": member.network.fingerprint,
            "mutations": [[name, name if text == name else text] for name, text in described],
            "clamp": self.clamp,
            "dynamics": [[name, documents.encode_dynamics(d)] for name, d in self.dynamics.items()],
            "runs": self.sampling.runs,
            **next(iter(parameters.values())),
            "seed": self.sampling.seed,
        }
        if member.name is not None:
            inputs = {k: v for k, v in inputs.items() if k not in ("model_hash", "speeds")}
            inputs["members"] = self.members
        if isinstance(self.source, Ensemble):
            inputs |= recorded_inputs(self.source)
        if None not in self.conditions:
            del inputs["init"]
            inputs["conditions"] = [[name, each["init"]] for name, each in parameters.items()]
        if member.readouts:
            inputs["readouts"] = documents.encode_readouts(member.readouts)
        return inputs

    def use_seed(self, seed: int) -> None:
        """Take a checkpoint's seed, before any run."""
        self.sampling = replace(self.sampling, seed=seed)
        self.inputs["seed"] = seed

    @property
    def metadata(self) -> dict[str, Any]:
        """What a result records: the `inputs`, and notes that no checkpoint depends on."""
        tables = as_metadata(self.first_setting.provenance.tables)
        default = self.default if isinstance(self.default, str) else int(self.default)
        notes = {"default": default} | recorded_notes(self.source) | tables
        return self.inputs | notes | {"version": __version__}
