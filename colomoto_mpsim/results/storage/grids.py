"""A `Grid` in the saved format. ``docs/saved-files.md`` describes the keys."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running.tally import pack, unpack
from colomoto_mpsim.model.network import Provenance
from colomoto_mpsim.results.data.grid import Case, Failure, Grid, Key, Name
from colomoto_mpsim.results.data.influences import Influences
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document

Settings = Mapping[Name, Sequence[Setting]]
"""A member's wild type, by condition and then for each dynamics."""

_AXIS_KEYS = {Axis.CONDITION: "conditions", Axis.MUTANT: "mutants", Axis.DYNAMICS: "dynamics"}
_PLACES = [name for name in Key._fields if name != "member"]  # a member's cases are saved together


def _by_column(records: Sequence[Document]) -> Document:
    """Records that have the same keys, by column. A column of equal values is that one value."""
    columns = {title: [record[title] for record in records] for title in records[0]}
    return {
        title: column[0] if column.count(column[0]) == len(column) else column
        for title, column in columns.items()
    }


class _Record(Mapping[str, Any]):
    """One record of a document that `_by_column` made."""

    def __init__(self, columns: Document, position: int) -> None:
        self._columns, self._position = columns, position

    def __getitem__(self, title: str) -> Any:
        column = self._columns[title]
        return column[self._position] if isinstance(column, list) else column

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def encode_cases(cases: Mapping[Key, Case]) -> Document:
    """Some cases of one member, without what they share with its wild type."""
    outcomes = [outcome for case in cases.values() for outcome in case.outcomes]
    numbers: dict[bytes, int] = {}
    keys = iter(pack(np.vstack([outcome.cubes for outcome in outcomes])))
    counts = [
        " ".join(f"{numbers.setdefault(next(keys), len(numbers))}:{n}" for n in o.weights.tolist())
        for o in outcomes
    ]
    heads = [
        {name: getattr(key, name) for name in _PLACES}
        | {
            "model_hash": case.outcomes[0].setting.fingerprint,
            "forced": case.forced,
            "redrawn": case.redrawn,
            "held": case.held,
            "version": case.outcomes[0].setting.version,
        }
        for key, case in cases.items()
    ]
    cells = [
        {"seed": each.setting.seed, "runs": each.runs} | documents.encode_counters(each.counters)
        for each in outcomes
    ]
    return {
        "states": documents.encode_states(unpack(list(numbers), outcomes[0].setting.width)),
        **_by_column(heads),
        **_by_column(cells),
        "counts": counts,
    }


def decode_cases(document: Document, member: Name, settings: Settings) -> dict[Key, Case]:
    wild = next(iter(settings.values()))
    states = documents.decode_states(document["states"], wild[0].width)
    cells = (_Record(document, position) for position in range(len(document["counts"])))
    cases = {}
    for position in range(len(document["counts"]) // len(wild)):
        head, outcomes = _Record(document, position), []
        key = Key(member=member, **{name: head[name] for name in _PLACES})
        for setting, cell in zip(settings[key.condition], islice(cells, len(wild)), strict=True):
            pairs = np.array(cell["counts"].replace(":", " ").split(), np.int64).reshape(-1, 2)
            numbers, counts = pairs.T
            own = replace(
                setting, fingerprint=head["model_hash"], version=head["version"], seed=cell["seed"]
            )
            outcomes.append(
                Outcome(
                    setting=own,
                    cubes=states[numbers],
                    weights=counts.copy(),
                    runs=cell["runs"],
                    counters=documents.decode_counters(cell),
                )
            )
        cases[key] = Case(
            outcomes, forced=head["forced"], redrawn=head["redrawn"], held=head["held"]
        )
    return cases


def _encode_frame(settings: Sequence[Setting]) -> Document:
    """What a member's cells share, from its wild type's setting under each condition."""
    shared = documents.encode_shared(replace(settings[0], roles=None))
    return shared | {"parameters": [dict(setting.parameters) for setting in settings]}


def frame_hash(settings: Settings) -> str:
    """It covers what fixes a member's runs, and not what only pages say of it."""
    wild = (each[0] for each in settings.values())
    idle: dict[str, Any] = {"unused_time": None, "unit_rate": 1.0, "provenance": Provenance()}
    frame = _encode_frame([replace(setting, **idle) for setting in wild])
    return hashlib.sha256(json.dumps(frame, sort_keys=True).encode()).hexdigest()


def encode_grid(grid: Grid) -> Document:
    frames: dict[str, int] = {}
    members = []
    for member in grid.members:
        wild = [
            grid.cases[Key(member=member, condition=condition)].outcomes[0].setting
            for condition in grid.conditions
        ]
        frame = frames.setdefault(json.dumps(_encode_frame(wild)), len(frames))
        cases = encode_cases({key: case for _, key, case in grid.cases_of(member)})
        members.append(
            {"name": member, "frame": frame} | documents.encode_roles(wild[0].roles) | cases
        )
    return {
        **{title: list(grid.axes[axis]) for axis, title in _AXIS_KEYS.items()},
        "laws": list(map(documents.encode_dynamics, grid.laws)),
        "failures": [failure._asdict() for failure in grid.failures],
        "frames": list(map(json.loads, frames)),
        "members": members,
    }


def decode_grid(document: Document) -> Grid:
    laws = [Dynamics(**law) for law in document["laws"]]
    frames = [(each, documents.decode_shared(each)) for each in document["frames"]]
    cases: dict[Key, Case] = {}
    for member in document["members"]:
        frame, shared = frames[member["frame"]]
        shared = shared | {"roles": documents.decode_roles(member)}
        settings = {
            condition: [
                Setting(fingerprint="", dynamics=law, parameters=parameters, **shared)
                for law in laws
            ]
            for condition, parameters in zip(
                document["conditions"], frame["parameters"], strict=True
            )
        }
        cases |= decode_cases(member, member["name"], settings)
    axes = {Axis.MEMBER: [member["name"] for member in document["members"]]}
    axes |= {axis: document[title] for axis, title in _AXIS_KEYS.items()}
    return Grid(axes, cases, [Failure(**failure) for failure in document["failures"]])


def encode_influences(influences: Influences) -> Document:
    regulators = {name: sorted(own) for name, own in influences.regulators.items()}
    return {
        "targets": dict(influences.forced),
        "changed": dict(influences.changed),
        "regulators": regulators,
    }


def decode_influences(document: Document) -> Influences:
    return Influences(*(document.get(key, {}) for key in ("targets", "changed", "regulators")))
