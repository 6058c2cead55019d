"""The mutants of a screen: their names, and how long each change lasts."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from colomoto_mpsim.errors import MPSimError, excerpt, warn
from colomoto_mpsim.model.formula import Formula
from colomoto_mpsim.model.mutations import describe, mutate, read_changes
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import compile_rule
from colomoto_mpsim.results.data.grid import WILD_TYPE

DURATIONS = ("permanent", "temporary", "instantaneous")


class Applied(NamedTuple):
    """A treatment on one network: where runs end, what they go through first, and their start."""

    final: Network
    held: Network | None
    starting: Network  # its clamps


class Treatment(NamedTuple):
    """Mutations that last for ever, until an attractor, or only for the start.

    ``refusal`` says why this is no mutant that a screen can run.
    """

    permanent: tuple[Any, ...] = ()
    temporary: tuple[Any, ...] = ()
    instantaneous: tuple[Any, ...] = ()
    refusal: str = ""

    @classmethod
    def lasting(cls, duration: str, mutation: Any) -> "Treatment":
        """One mutation, for one of the `DURATIONS`."""
        fields: dict[str, Any] = {duration: (mutation,)}
        return cls(**fields)

    def _by_duration(self) -> list[tuple[str, tuple[Any, ...]]]:
        return [(how, getattr(self, how)) for how in DURATIONS if getattr(self, how)]

    @property
    def description(self) -> str:
        texts = ((how, describe(list(each))) for how, each in self._by_duration())
        return ", ".join(text if how == "permanent" else f"{how} {text}" for how, text in texts)

    @property
    def held(self) -> str:
        return describe(list(self.temporary)) if self.temporary else ""

    def applied(self, network: Network, clamp: bool) -> Applied:
        if self.refusal:
            raise MPSimError(self.refusal)
        final = mutate(network, _one(self.permanent), clamp) if self.permanent else network
        held = mutate(final, _one(self.temporary), clamp) if self.temporary else None
        starting = final if held is None else held
        if self.instantaneous:
            starting = mutate(starting, _one(self.instantaneous), True)
        return Applied(final, held, starting)

    def parts(self, network: Network) -> list[str]:
        """A text for each change, which is the same however the change was spelt."""
        parts = []
        for how, mutations in self._by_duration():
            for change in read_changes(network, list(mutations)):
                fields = (_canonical(network, value) for value in change)
                parts.append(repr((how, type(change).__name__, *fields)))
        return parts


def _one(mutations: tuple[Any, ...]) -> Any:
    return mutations[0] if len(mutations) == 1 else list(mutations)


def _canonical(network: Network, value: Any) -> Any:
    if isinstance(value, Formula):
        return compile_rule(value).signature
    return network.components.bits(value) if isinstance(value, str) else value


def _algorecell(value: Any, kind: str) -> bool:
    """Whether this is of a class of ``algorecell_types``, without importing that."""
    return isinstance(value, getattr(sys.modules.get("algorecell_types"), kind, ()))


def treatment_of(mutation: Any) -> Treatment:
    if isinstance(mutation, Treatment):
        return mutation
    if _algorecell(mutation, "_Strategy"):
        first, *later = mutation.perturbation_sequence()
        if later:
            refusal = "a screen takes strategies of one step; chain simulate(init=result) for more"
            return Treatment((repr(mutation),), refusal=refusal)
        mutation = first
    if _algorecell(mutation, "_Perturbation"):
        for how in DURATIONS:
            if _algorecell(mutation, f"{how.title()}Perturbation"):
                return Treatment.lasting(how, dict(mutation.args[0]))
        name = f"{type(mutation).__name__}({sorted(mutation.args[0])})"
        return Treatment((name,), refusal="by itself, this perturbation changes nothing")
    if isinstance(mutation, list | tuple) and any(
        _algorecell(m, "_Perturbation") for m in mutation
    ):
        parts = list(map(treatment_of, mutation))
        lasting = {how: sum((getattr(part, how) for part in parts), ()) for how in DURATIONS}
        return Treatment(**lasting, refusal=max(part.refusal for part in parts))
    return Treatment((mutation,))


def read_treatments(mutations: Any) -> dict[str, Treatment]:
    """The treatments by name, after the wild type."""
    if _algorecell(mutations, "ReprogrammingStrategies"):
        mutations = [strategy for strategy, _ in mutations]
        if any(_algorecell(strategy, "FromState") for strategy in mutations):
            warn("some strategies are meant for a state of their own; here each starts from init")
    if isinstance(mutations, Mapping):
        values = mutations.values()
        if any(isinstance(each, int) or each in ("ON", "OFF", "KO", "KI") for each in values):
            raise MPSimError(f"{excerpt(mutations)} is one mutation: put it in a list")
        pairs = [(str(name), treatment_of(mutation)) for name, mutation in mutations.items()]
    elif isinstance(mutations, Iterable) or _algorecell(mutations, "_SymbolicType"):
        several = isinstance(mutations, Iterable) and not isinstance(mutations, str)
        listed = [(each, treatment_of(each)) for each in (mutations if several else [mutations])]
        pairs = [(treatment.description or repr(each), treatment) for each, treatment in listed]
        pairs = [pair for pair in pairs if pair[0] not in ("{}", "PermanentPerturbation()")]
    else:
        raise MPSimError(f"mutations must be a list or a dict by name, not {excerpt(mutations)}")
    named = {WILD_TYPE: Treatment()}
    for name, treatment in pairs:
        earlier = named.setdefault(name, treatment)
        if earlier is not treatment and earlier.description != treatment.description:
            raise MPSimError(f"two different mutants are called {name!r}")
    return named
