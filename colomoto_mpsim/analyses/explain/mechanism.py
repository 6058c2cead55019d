"""What the experiments have shown, as plain data. Components go by their ids, and not by bits."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from colomoto_mpsim.model.regulatory_graph import RegulatoryGraph
from colomoto_mpsim.results.storage.documents import Document

LEAST_EFFECT = 0.02
"""A mutation that changes the share by less has nothing to explain."""

SLOWING = 100
"""A delay divides the lesser of an event's speed and 1 by this. At 10, many races stay open."""

RARE_SHARE = 0.005
"""A rarer outcome counts as one that does not come. To see it halved would take too many runs."""

RISE = "rise"
FALL = "fall"


class EffectSize(StrEnum):
    """What the fresh runs show of a mutation's effect."""

    NEGLIGIBLE = "negligible"  # it is under `LEAST_EFFECT`
    UNKNOWN = "unknown"  # it may be 0, and it may be more than that
    SMALL = "small"  # it is not 0, but the search took it for too small to trace
    TRACED = "traced"  # it is not 0, and a chain was looked for


class Figure(NamedTuple):
    """The outcome's share in some fresh runs. The bounds of all the figures hold together."""

    mean: float
    low: float
    high: float
    runs: int
    oscillating: float
    unresolved: float


class ExperimentRow(NamedTuple):
    """``mutation`` and ``speeds`` are what `Model.mutate` and `Model.with_speeds` take."""

    dynamics: str
    mutation: str | list[str]
    speeds: dict[str, tuple[float, float]]
    figure: Figure
    purpose: str


class ToldChain(NamedTuple):
    """``signs`` has +1 for each component that is higher in the mutant, and -1 for the others."""

    components: Sequence[str]
    signs: Sequence[int]
    is_complete: bool
    is_first_link_spare: bool  # it is enough alone, but not needed


class ToldDelay(NamedTuple):
    """The share with one event slowed to that ``speed``."""

    component: str
    direction: str
    speed: float
    figure: Figure


class ToldLevel(NamedTuple):
    """The share with a component that starts at a level, or is held there."""

    component: str
    level: int
    figure: Figure


class Account(NamedTuple):
    """What was shown under one dynamics. With a mutation, all but ``wild_type`` is the mutant's.

    Each of the ``rivals`` has the share when it and all before it are slowed. ``left_open`` names
    what the budget could not decide.
    """

    dynamics: str
    share: Figure
    wild_type: Figure | None
    effect: EffectSize | None
    chains: Sequence[ToldChain]
    delays: Sequence[ToldDelay]
    rivals: Sequence[ToldDelay]
    starts: Sequence[ToldLevel]
    holds: Sequence[ToldLevel]
    left_open: Sequence[str]
    is_too_unresolved: bool  # so that no experiment was made

    @property
    def has_findings(self) -> bool:
        return bool(self.chains or self.delays or self.starts or self.holds)

    @property
    def weight(self) -> tuple[bool, float]:
        """How much it tells: whether it has a chain, and the greatest change that it shows."""
        if self.chains and self.wild_type is not None:
            return True, abs(self.share.mean - self.wild_type.mean)
        figures = [each.figure for told in (self.delays, self.starts, self.holds) for each in told]
        return False, max((abs(figure.mean - self.share.mean) for figure in figures), default=0)


class Mechanism(NamedTuple):
    """``mutation`` is its title, or empty. ``graph`` has the components that are told of.

    Among those, the outcome's own and the mutated ones are ``always_drawn``. It also has their
    ``ways_down``: the components on a shortest way from each to the outcome.
    """

    mutation: str
    accounts: Sequence[Account]
    experiments: Sequence[ExperimentRow]
    graph: RegulatoryGraph
    always_drawn: Sequence[str]
    ways_down: Mapping[str, Sequence[str]]
    too_unresolved: Sequence[str]  # the dynamics that have no account for that reason
    runs: int
    approximated: int  # of the fresh runs

    def to_json(self) -> Document:
        return _plain(self._replace(graph=self.graph.to_json()))  # type: ignore[arg-type]

    @classmethod
    def from_json(cls, document: Document) -> "Mechanism":
        own: Document = {
            "accounts": [_account(each) for each in document["accounts"]],
            "experiments": [_experiment(each) for each in document["experiments"]],
            "graph": RegulatoryGraph.from_json(document["graph"]),
        }
        return cls(**document | own)


def _plain(value: Any) -> Any:
    """Records as dicts, so that a saved file names its fields."""
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return {name: _plain(each) for name, each in value._asdict().items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _with_figure(kind: Any, document: Document) -> Any:
    return kind(**document | {"figure": Figure(**document["figure"])})


def _experiment(document: Document) -> ExperimentRow:
    speeds = {name: tuple(pair) for name, pair in document["speeds"].items()}
    return _with_figure(ExperimentRow, document | {"speeds": speeds})


def _account(document: Document) -> Account:
    own: Document = {
        "share": Figure(**document["share"]),
        "wild_type": document["wild_type"] and Figure(**document["wild_type"]),
        "effect": document["effect"] and EffectSize(document["effect"]),
        "chains": [ToldChain(**each) for each in document["chains"]],
    }
    kinds = {"delays": ToldDelay, "rivals": ToldDelay, "starts": ToldLevel, "holds": ToldLevel}
    for field, kind in kinds.items():
        own[field] = [_with_figure(kind, each) for each in document[field]]
    return Account(**document | own)
