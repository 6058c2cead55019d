"""The mutants of a screen: their names, and how long each change lasts."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from colomoto_mpsim.common.checks import known_name
from colomoto_mpsim.errors import MPSimError, excerpt, warn
from colomoto_mpsim.model.formula import Formula
from colomoto_mpsim.model.mutations import (
    Change,
    Force,
    describe,
    is_constant_rule,
    mutate,
    read_changes,
)
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.results.data.grid import WILD_TYPE, Influences
from colomoto_mpsim.studies.sequences import RELEASE, Perturbation, Stage, stages_of

DURATIONS = ("permanent", "temporary", "instantaneous")


@dataclass(frozen=True)
class Treatment:
    """Mutations that last for ever, until an attractor, or only for the start.

    Those begin together. A treatment may instead have ``steps``, which come in order.
    ``refusal`` says why this is no mutant that a screen can run.
    """

    permanent: tuple[Any, ...] = ()
    temporary: tuple[Any, ...] = ()
    instantaneous: tuple[Any, ...] = ()
    steps: tuple[Perturbation, ...] = ()
    refusal: str = ""

    @classmethod
    def lasting(cls, duration: str, mutation: Any) -> "Treatment":
        """One mutation, for one of the `DURATIONS`."""
        fields: dict[str, Any] = {duration: (mutation,)}
        return cls(**fields)

    def _by_duration(self) -> list[tuple[str, tuple[Any, ...]]]:
        return [(how, getattr(self, how)) for how in DURATIONS if getattr(self, how)]

    @cached_property
    def description(self) -> str:
        if self.steps:
            return ", then ".join(step.description for step in self.steps)
        texts = ((how, describe(list(each))) for how, each in self._by_duration())
        return ", ".join(text if how == "permanent" else f"{how} {text}" for how, text in texts)

    @property
    def held(self) -> str:
        """What lasts until an attractor, if anything does."""
        if self.steps:
            return self.description
        return describe(list(self.temporary)) if self.temporary else ""

    def applied(self, network: Network, clamp: bool) -> tuple[Network, list[Stage], Network]:
        """The network on which runs end, the stages before it, and one whose clamps start them."""
        if self.refusal:
            raise MPSimError(self.refusal)
        if self.steps:
            starting, (*earlier, last) = stages_of(self.steps, network, clamp)
            return last.network, earlier, starting
        final = mutate(network, _one(self.permanent), clamp) if self.permanent else network
        held = mutate(final, _one(self.temporary), clamp) if self.temporary else None
        starting = final if held is None else held
        if self.instantaneous:
            starting = mutate(starting, _one(self.instantaneous), True)
        return final, [] if held is None else [Stage(held)], starting

    def changes(self, network: Network) -> list[tuple[str, Change]]:
        """All that it does, each with how long that lasts."""
        timed = [
            (f"step {step.kind}", [step.levels]) for step in self.steps if step.kind != RELEASE
        ]
        timed += [(how, list(mutations)) for how, mutations in self._by_duration()]
        return [
            (how, each) for how, mutations in timed for each in read_changes(network, mutations)
        ]

    def has_constant_rule(self, network: Network) -> bool:
        """Whether it gives a new rule that is constant, which earlier releases clamped."""
        return any(is_constant_rule(change) for _, change in self.changes(network))


class Makeup:
    """What each mutant of a study is made of, as the first member that it fits reads it.

    ``parts`` has a number for each of its changes, which is the same however that was spelt.
    """

    def __init__(self) -> None:
        self.parts: dict[str, tuple[int, ...]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._forced: dict[str, tuple[str, ...]] = {}
        self._changed: dict[str, tuple[str, ...]] = {}
        self._regulators: dict[str, set[str]] = {}

    @property
    def influences(self) -> Influences:
        return Influences(self._forced, self._changed, self._regulators)

    def learn(self, network: Network, treatments: Mapping[str, Treatment]) -> None:
        for name, rule in network.by_name.items():
            self._regulators.setdefault(name, set()).update(rule.regulators)
        for name, treatment in treatments.items() if len(self.parts) < len(treatments) else ():
            if name not in self.parts:
                with suppress(MPSimError):  # the mutant's own task reports it
                    self._learn_mutant(network, name, treatment)

    def _learn_mutant(self, network: Network, name: str, treatment: Treatment) -> None:
        parts, forced, changed = list[Any](), list[str](), list[str]()
        for how, change in treatment.changes(network):
            parts.append((how, type(change), *(_canonical(network, value) for value in change)))
            changed += (bits := network.components.bits(change.target))
            forced += bits if how == "permanent" and isinstance(change, Force) else ()
        parts = [treatment.description] if treatment.steps else parts
        self.parts[name] = tuple(self._numbers.setdefault(p, len(self._numbers)) for p in parts)
        if forced:
            self._forced[name] = tuple(forced)
        if changed != forced:
            self._changed[name] = tuple(changed)


def _one(mutations: tuple[Any, ...]) -> Any:
    return mutations[0] if len(mutations) == 1 else list(mutations)


def _canonical(network: Network, value: Any) -> Any:
    if isinstance(value, Formula):
        return compile_rule(value).signature
    return network.components.bits(value) if isinstance(value, str) else value


def _algorecell(value: Any, kind: str) -> bool:
    """Whether this is of a class of ``algorecell_types``, without importing that."""
    return isinstance(value, getattr(sys.modules.get("algorecell_types"), kind, ()))


def _step(perturbation: Any) -> Perturbation | None:
    given = perturbation.args[0]
    if _algorecell(perturbation, "ReleasePerturbation"):
        return Perturbation(RELEASE, dict.fromkeys(sorted(given)))
    for how in DURATIONS:
        if _algorecell(perturbation, f"{how.title()}Perturbation"):
            return Perturbation(how, dict(given))
    return None


def _in_order(perturbations: Sequence[Any]) -> Treatment:
    steps = [step for step in map(_step, perturbations) if step is not None]
    if len(steps) == len(perturbations) > 1:
        return Treatment(steps=tuple(steps))
    if len(steps) == len(perturbations) and steps[0].kind != RELEASE:
        return Treatment.lasting(*steps[0])
    name = " ".join(f"{type(each).__name__}({sorted(each.args[0])})" for each in perturbations)
    reason = "by itself, this perturbation changes nothing" if steps else "its kind is unknown"
    return Treatment((name,), refusal=reason)


def _together(parts: Sequence[Treatment]) -> Treatment:
    if len(parts) == 1:
        return parts[0]
    if any(part.steps for part in parts):
        names = tuple(f"({part.description})" for part in parts)
        return Treatment(names, refusal="a sequence cannot be combined: make the others its steps")
    lasting: dict[str, Any] = {
        how: sum((getattr(part, how) for part in parts), ()) for how in DURATIONS
    }
    return Treatment(**lasting, refusal=max(part.refusal for part in parts))


def _has_perturbation(mutation: Any) -> bool:
    if isinstance(mutation, list | tuple):
        return any(map(_has_perturbation, mutation))
    return _algorecell(mutation, "_SymbolicType")


def treatment_of(mutation: Any, duration: str = "permanent") -> Treatment:
    """A perturbation tells how long it lasts. Any other mutation has the ``duration``."""
    if isinstance(mutation, Treatment):
        return mutation
    if _algorecell(mutation, "_Strategy"):
        return _in_order(mutation.perturbation_sequence())
    if _algorecell(mutation, "_Perturbation"):
        return _in_order([mutation])
    if not isinstance(mutation, list | tuple) or not _has_perturbation(mutation):
        return Treatment.lasting(duration, mutation)
    if isinstance(mutation, tuple) and all(_algorecell(m, "_Perturbation") for m in mutation):
        return _in_order(mutation)  # as ``ReprogrammingStrategies.perturbations`` gives a strategy
    return _together([treatment_of(part, duration) for part in mutation])


def _names_a_state(strategy: Any) -> bool:
    while _algorecell(strategy, "_Strategy") and not _algorecell(strategy, "FromState"):
        strategy = strategy.next()
    return _algorecell(strategy, "FromState")


def _is_level(value: Any) -> bool:
    return isinstance(value, int) or (isinstance(value, str) and value in ("ON", "OFF", "KO", "KI"))


def read_treatments(mutations: Any, duration: Any = "permanent") -> dict[str, Treatment]:
    """The treatments by name, after the wild type."""
    duration = known_name(str(duration), "treatment", DURATIONS)
    if _algorecell(mutations, "ReprogrammingStrategies"):
        mutations = [strategy for strategy, _ in mutations]
    if isinstance(mutations, Mapping):
        given = list(mutations.values())
        if any(map(_is_level, given)):
            raise MPSimError(f"{excerpt(mutations)} is one mutation: put it in a list")
        pairs = [(str(name), treatment_of(each, duration)) for name, each in mutations.items()]
    elif isinstance(mutations, Iterable) or _algorecell(mutations, "_SymbolicType"):
        several = isinstance(mutations, Iterable) and not isinstance(mutations, str)
        given = list(mutations) if several else [mutations]
        listed = [(each, treatment_of(each, duration)) for each in given]
        pairs = [(treatment.description or repr(each), treatment) for each, treatment in listed]
        pairs = [pair for pair in pairs if pair[0] not in ("{}", "PermanentPerturbation()")]
        if isinstance(mutations, set | frozenset):  # a checkpoint needs the same order each time
            pairs.sort(key=lambda pair: pair[0])
    else:
        raise MPSimError(f"mutations must be a list or a dict by name, not {excerpt(mutations)}")
    if any(map(_names_a_state, given)):
        warn(
            "some strategies are meant for a state of their own; here each starts from init, "
            "and any later step from wherever the one before it ended"
        )
    named = {WILD_TYPE: Treatment()}
    for name, treatment in pairs:
        earlier = named.setdefault(name, treatment)
        if earlier is not treatment and earlier.description != treatment.description:
            raise MPSimError(f"two different mutants are called {name!r}")
    return named
