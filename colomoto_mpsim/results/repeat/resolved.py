"""The arguments of an analysis that can be read back from its result, and the whole call."""

import inspect
import re
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from colomoto_mpsim.engine.law.dynamics import NAMED, Dynamics
from colomoto_mpsim.model.phenotypes import PhenotypeSet
from colomoto_mpsim.results.data.grid import Grid
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.repeat.calls import (
    Call,
    FileArgument,
    leaves,
    method_step,
    missing,
    step,
)
from colomoto_mpsim.results.repeat.literals import init_of, readouts_of, reads_back, rule_text

# For the kinds of results that a release has saved with no call.
_FUNCTIONS = {
    "propensities": "simulate",
    "ensemble": "simulate",
    "screen": "screen",
    "depth profile": "depth_profile",
    "timescales": "timescales",
    "timecourse": "timecourse",
    "trajectories": "trajectories",
    "comparison": "compare",
    "validation": "validate",
    "search": "search",
    "explanation": "explain",
}
# Entries of the metadata that are the arguments of the same names, for an analysis that has them.
_AS_THEY_ARE = (
    *("outcome", "goal", "size", "top", "target", "components", "clamp", "steps", "points"),
    *("tolerance", "cutoff", "confidence", "approximate"),
)
_SIMULATORS = ("maboss", "pyboolnet")
_LEVELS_FORCED = re.compile(r"([\w.:/+-]+%\d+(:\d+)?( |$))+")
_MANY_MUTANTS = 10_000  # so many may be past the limit that a screen has by default


def forces_levels(description: str) -> bool:
    """Whether the description of a mutation is sure to read as that mutation."""
    return _LEVELS_FORCED.fullmatch(description) is not None


def are_members_alike(grid: Grid) -> bool:
    """Whether one start, one time and one set of read-outs, by id, will do for every member."""

    def shared(member: int) -> list[Any]:
        settings = grid.settings_of(member)[:: len(grid.dynamics)]
        starts = [(each.parameters["init"], each.parameters.get("time")) for each in settings]
        return [settings[0].components, starts]

    if any(failure.mutant is None for failure in grid.failures):
        return False  # a member failed whole, perhaps for how the start was spelt
    first = shared(0)
    return all(shared(member) == first for member in range(1, len(grid.members)))


class _Resolved(NamedTuple):
    """Keywords that stand for whichever of some ``arguments`` the user gave.

    If they are not sure to, they only serve a result that keeps nothing of what was given.
    """

    arguments: tuple[str, ...]
    keywords: Mapping[str, Any]
    is_sure: bool = True


@dataclass(frozen=True)
class ResultFacts:
    """What a result holds of its study.

    ``settings`` are those of its outcomes, or at least of its first. ``members`` names an
    ensemble's, and ``are_alike`` says that they are known to share their components, starts,
    read-outs and time, of which the metadata has only the first member's.
    """

    kind: str
    metadata: Mapping[str, Any]
    settings: Sequence[Setting]
    phenotypes: PhenotypeSet | None
    members: Sequence[str]
    are_alike: bool

    def unresolved(self, given: Call) -> Call:
        """The call that was given, less the arguments that can be read back."""
        groups = self._groups(given.function, given.keywords)
        known = {name for group in groups if group.is_sure for name in group.arguments}
        return replace(given, keywords={k: v for k, v in given.keywords.items() if k not in known})

    def whole_call(self, given: Call | None) -> Call:
        """What repeats the study. With nothing ``given``, it may have missing steps."""
        if given is None and self._needs_its_whole:
            return missing("result", "the study that this was a part of when it was saved")
        if given is None:
            given = step("result", f"mpsim.{self._function()}", self._model())
            groups = self._groups(given.function, ())
        else:
            given = self.unresolved(given)
            groups = [each for each in self._groups(given.function, given.keywords) if each.is_sure]
        parameters = _parameters(given.function)
        keywords = {name: value for group in groups for name, value in group.keywords.items()}
        keywords = {k: v for k, v in keywords.items() if not _goes_without_saying(parameters[k], v)}
        keywords = {**step("", "", **keywords).keywords, **given.keywords}
        return replace(given, keywords={k: keywords[k] for k in parameters if k in keywords})

    @property
    def _is_exact(self) -> bool:
        return "states" in self.metadata  # the size of the Markov chain

    @property
    def _needs_its_whole(self) -> bool:
        """Whether this is a part of a screen or a comparison that no call gives by itself."""
        if self.kind == "ensemble":  # a screen's cell has the whole screen's metadata
            sizes = [len(self.metadata[axis]) for axis in ("mutations", "dynamics")]
            return max(sizes) > 1 or "conditions" in self.metadata
        is_special = not {"held", "simulator", "packed"}.isdisjoint(self.metadata)
        return self.kind == "propensities" and is_special

    def _function(self) -> str:
        return "solve" if self.kind == "propensities" and self._is_exact else _FUNCTIONS[self.kind]

    def _model(self) -> Call:
        """From the names that pages use."""
        setting = self.settings[0]
        if "cohort_model" in self.metadata:
            return missing("ensemble", "the cohort, of whose tables only hashes were kept")
        if self.members:
            return missing("ensemble", "the members' models, of which only the names were kept")
        if "." not in setting.provenance.file:  # it has no name, or that of an ensemble's member
            return missing("model", "the model, of which only a hash was kept", setting.fingerprint)
        model = step("model", "mpsim.load", FileArgument(setting.provenance.file))
        for mutation in setting.provenance.mutations:
            model = method_step("model", model, "mutate", mutation)
        if speeds := setting.parameters.get("speeds"):
            model = method_step("model", model, "with_speeds", speeds)
        return replace(model, model_hash=setting.fingerprint)

    def _groups(self, function: str, given: Collection[str]) -> list[_Resolved]:
        """Those that are arguments of the function, of which the user gave some by these names."""
        # A start is kept as it is in the one model that was run. These run others too.
        has_one_model = self.are_alike and {"mutation", "require"}.isdisjoint(given)
        groups = [
            *self._starts(has_one_model),
            *self._rows(has_one_model),
            *self._mutants(),
            *self._dynamics(),
            *self._sampling(),
            *self._never_kept(),
        ]
        kept = (name for name in _AS_THEY_ARE if name in self.metadata)
        groups += [_Resolved((name,), {name: self.metadata[name]}) for name in kept]
        parameters = _parameters(function).keys()
        return [group for group in groups if group.keywords.keys() <= parameters]

    def _starts(self, has_one_model: bool) -> Iterator[_Resolved]:
        components = self.settings[0].components
        described = dict(self.metadata.get("conditions") or [(None, self.metadata["init"])])
        starts = {name: init_of(each, components) for name, each in described.items()}
        is_sure = (
            has_one_model
            # After an earlier result, a page says that no interval holds the error of its runs.
            and "init_runs" not in self.metadata
            and all(reads_back(starts[name], own, components) for name, own in described.items())
        )
        for name, start in starts.items():
            if not self.are_alike:
                starts[name] = missing("init", "the start, of which one member's was kept")
            elif start is None:
                starts[name] = missing("init", "the table or the result that the runs start from")
        keywords = {"init": starts[None]} if None in starts else {"init": [], "conditions": starts}
        yield _Resolved(("init", "default", "conditions"), keywords, is_sure)

    def _rows(self, has_one_model: bool) -> Iterator[_Resolved]:
        setting = self.settings[0]
        if self.phenotypes is not None:
            rules: Any = {name: rule_text(rule) for name, rule in self.phenotypes.rules.items()}
            if self.phenotypes.oscillating:
                rules = missing("phenotypes", "the phenotypes, some of which ask for oscillations")
            is_sure = has_one_model and _is_whole(rules)
            yield _Resolved(("phenotypes",), {"phenotypes": rules}, is_sure)
        elif setting.readouts is not None:
            name = "readout" if self.kind == "search" else "readouts"
            readouts: Any = readouts_of(setting.readouts, setting.components)
            if all(key == own == setting.components.shown(key) for key, own in readouts.items()):
                readouts = list(readouts)
            yield _Resolved((name,), {name: readouts}, has_one_model and _is_whole(readouts))

    def _mutants(self) -> Iterator[_Resolved]:
        if self.kind == "search":
            among = dict(self.metadata["among"])
            is_sure = all(map(forces_levels, among.values()))
            yield _Resolved(("among", "exclude"), {"among": _by_name(among)}, is_sure)
        elif self.kind == "screen":
            yield from _treatments(dict(self.metadata["mutations"][1:]))  # after the wild type

    def _dynamics(self) -> Iterator[_Resolved]:
        metadata = self.metadata
        if "dynamics" in metadata and self.kind != "comparison":
            laws = dict(map(_named_law, metadata["dynamics"]))
            dynamics = _spelt(*laws.values()) if self.kind == "ensemble" else _several(laws)
            yield _Resolved(("dynamics", "depth", "rates"), {"dynamics": dynamics}, _is_whole(laws))
        elif "depth" in metadata:
            law = Dynamics(metadata["depth"], metadata["rates"])
            yield _Resolved(("dynamics", "depth", "rates"), {"dynamics": _spelt(law)})
        elif "rates" in metadata:
            yield _Resolved(("rates",), {"rates": metadata["rates"]})
        elif self.kind == "comparison":
            columns = dict(zip(metadata["columns"], self.settings, strict=False))
            tools = [name for name, own in columns.items() if "simulator" in own.parameters]
            ours = {name: own.dynamics for name, own in columns.items() if name not in tools}
            keywords = {"dynamics": _several(ours), "simulators": tools}
            is_sure = len(columns) == len(metadata["columns"]) and set(tools) <= set(_SIMULATORS)
            yield _Resolved(("dynamics", "simulators"), keywords, is_sure)

    def _sampling(self) -> Iterator[_Resolved]:
        metadata = self.metadata
        name = "until" if self.kind == "timecourse" else "time"
        if "time" in metadata:
            yield _Resolved((name,), {name: metadata["time"]}, self.are_alike)
        if self._is_exact:
            yield _Resolved(("exact", "runs", "precision", "seed"), {"exact": True})
            return
        yield _Resolved(("seed",), {"seed": metadata["seed"]})
        name = "runs" if metadata.get("precision") is None else "precision"
        if name == "runs" and self.kind == "timecourse" and self.members:  # it counts them all
            yield _Resolved(("runs",), {"runs": metadata["runs"] // len(self.members)})
        elif name in metadata:
            yield _Resolved(("runs", "precision"), {name: metadata[name]})
        # These hold what the defaults came to, which would only clutter a script.
        for name in ("max_steps", "max_trials", "max_runs"):
            if name in metadata:
                yield _Resolved((name,), {name: metadata[name]}, is_sure=False)

    def _never_kept(self) -> Iterator[_Resolved]:
        """What stands for the arguments that only a given call has."""
        lacking: dict[str, Any] = {}
        if self.kind == "validation":
            lacking["expectations"] = missing("expectations", "the table of experiments")
        if self.metadata.get("require"):
            lacking["require"] = missing("require", "the table of requirements")
        if "depths" in self.metadata:
            lacking["max_depth"] = max(self.metadata["depths"][:-1], default=None)
        for name, value in lacking.items():
            yield _Resolved((name,), {name: value}, is_sure=False)


def _is_whole(value: Any) -> bool:
    """Whether it has no missing step."""
    return next(leaves(value), None) is None


def _parameters(function: str) -> Mapping[str, inspect.Parameter]:
    """Those of a public analysis, which this layer cannot import."""
    analysis = getattr(sys.modules["colomoto_mpsim"], function.removeprefix("mpsim."))
    return inspect.signature(analysis).parameters


def _goes_without_saying(parameter: inspect.Parameter, value: Any) -> bool:
    """Whether a value is the default. The number of runs is worth saying even then."""
    is_simple = isinstance(value, str | int | float)
    return is_simple and parameter.name != "runs" and value == parameter.default


def _treatments(descriptions: dict[str, str]) -> Iterator[_Resolved]:
    keywords: dict[str, Any] = {"mutations": _by_name(descriptions)}
    for duration in ("temporary", "instantaneous"):
        if descriptions and all(text.startswith(f"{duration} ") for text in descriptions.values()):
            descriptions = {name: text.partition(" ")[2] for name, text in descriptions.items()}
            are_named = isinstance(keywords["mutations"], dict)
            mutations = descriptions if are_named else list(descriptions.values())
            keywords = {"mutations": mutations, "treatment": duration}
    if any(re.search("temporary |instantaneous |, then ", text) for text in descriptions.values()):
        keywords = {"mutations": missing("mutations", "the treatments, which were kept in words")}
    is_sure = all(map(forces_levels, descriptions.values()))
    yield _Resolved(("mutations", "treatment"), keywords, is_sure)
    limit = len(descriptions) + 1 if len(descriptions) > _MANY_MUTANTS else None
    yield _Resolved(("max_mutants",), {"max_mutants": limit})


def _by_name(descriptions: dict[str, str]) -> list[str] | dict[str, str]:
    are_unnamed = all(name == text for name, text in descriptions.items())
    return list(descriptions) if are_unnamed else descriptions


def _named_law(entry: Any) -> tuple[str, Dynamics | Call]:
    """From a name with its parameters, or from a name alone."""
    if not isinstance(entry, str):
        return entry[0], Dynamics(**entry[1])
    return entry, NAMED.get(entry) or missing("dynamics", f"the dynamics called {entry!r}")


def _spelt(law: Any) -> Any:
    return law.name if law in NAMED.values() else law


def _several(laws: Mapping[str, Any]) -> Any:
    if all(isinstance(law, Dynamics) and law.name == name for name, law in laws.items()):
        return [_spelt(law) for law in laws.values()]
    return {name: _spelt(law) for name, law in laws.items()}
