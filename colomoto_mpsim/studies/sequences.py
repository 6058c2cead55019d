"""Perturbations in order, as the networks that a run goes through.

Each step begins at an attractor of the one before it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from colomoto_mpsim.engine.law.dynamics import NAMED, Dynamics
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.formula import constant, variable
from colomoto_mpsim.model.mutations import describe, mutate
from colomoto_mpsim.model.network import Network, boolean_network

RELEASE = "release"


class Perturbation(NamedTuple):
    """``kind`` is a duration, or `RELEASE`, whose ``levels`` only name the components."""

    kind: str
    levels: Mapping[str, Any]

    @property
    def description(self) -> str:
        what = " ".join(self.levels) if self.kind == RELEASE else describe(self.levels)
        return what if self.kind == "permanent" else f"{self.kind} {what}"


class Stage(NamedTuple):
    """A network that runs go through until an attractor, by the study's dynamics or by its own."""

    network: Network
    dynamics: Dynamics | None = None


def stages_of(
    steps: Sequence[Perturbation], network: Network, clamp: bool
) -> tuple[Network, list[Stage]]:
    """The network whose clamps set the start, and the stages in order."""
    (starting, first), *later = _phases(steps, network, clamp)
    stages = [Stage(first)]
    for begun, going in later:
        if begun.clamps:
            stages.append(_setting(begun))
        stages.append(Stage(going))
    return starting, stages


def _phases(
    steps: Sequence[Perturbation], network: Network, clamp: bool
) -> Iterator[tuple[Network, Network]]:
    """For each walk to an attractor, the network whose clamps it starts from, and its own."""
    lasting = network
    held: dict[str, Any] = {}  # until a release that is still to come
    for position, (kind, levels) in enumerate(steps):
        later = steps[position + 1 :]
        if kind == RELEASE and (strays := [name for name in levels if name not in held]):
            raise MPSimError(f"{strays[0]} is released, but no temporary perturbation holds it")
        if kind != "instantaneous":
            held = {name: level for name, level in held.items() if name not in levels}
        brief = {}
        if kind == "permanent":
            lasting = mutate(lasting, levels, clamp)
        elif kind == "temporary":
            released = {name for step in later if step.kind == RELEASE for name in step.levels}
            held |= {name: level for name, level in levels.items() if name in released}
            brief = {name: level for name, level in levels.items() if name not in released}
        going = mutate(lasting, held | brief, clamp)
        if kind == RELEASE:
            yield replace(going, clamps={}), going
        elif kind == "instantaneous":
            yield mutate(going, levels, True), going
        else:
            yield going, going
        if brief and not (later and later[0].kind == RELEASE):
            withdrawn = mutate(lasting, held, clamp)
            yield replace(withdrawn, clamps={}), withdrawn


def _setting(begun: Network) -> Stage:
    """A stage that only puts the clamped components at their levels: the others keep theirs."""
    formulas = {name: variable(name) for name in begun.components.names}
    formulas |= {name: constant(level) for name, level in begun.clamps.items()}
    network = replace(boolean_network(formulas), components=begun.components)
    return Stage(network, NAMED["asynchronous"])
