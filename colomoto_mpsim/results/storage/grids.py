"""A `Grid` in the saved format. ``docs/studies.md`` describes the keys."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running.tally import pack, unpack
from colomoto_mpsim.results.data.grid import WILD_TYPE, Failure, Grid, Key, Name, Row
from colomoto_mpsim.results.data.outcome import Outcome, Setting
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document

Settings = Mapping[Name, Sequence[Setting]]
"""A member's wild type, by condition and then for each dynamics."""

_ROW_COLUMNS = ("condition", "mutant", "model_hash", "forced", "redrawn", "held", "version")
_CELL_COLUMNS = ("seed", "runs", "steps", "approximated_runs", "unresolved_reasons")


def _columns(titles: Sequence[str], records: Iterable[Sequence[Any]]) -> Document:
    """Records by column. A column of equal values is that one value."""
    return {
        title: column[0] if column.count(column[0]) == len(column) else list(column)
        for title, column in zip(titles, zip(*records, strict=True), strict=True)
    }


def _records(titles: Sequence[str], document: Document, count: int) -> Iterable[tuple[Any, ...]]:
    columns = (document[title] for title in titles)
    return zip(*(c if isinstance(c, list) else [c] * count for c in columns), strict=True)


def encode_rows(rows: Mapping[Key, Row]) -> Document:
    """Some rows of one member, without what they share with its wild type."""
    outcomes = [outcome for row in rows.values() for outcome in row.outcomes]
    numbers: dict[bytes, int] = {}
    keys = iter(pack(np.vstack([outcome.cubes for outcome in outcomes])))
    counts = [
        " ".join(f"{numbers.setdefault(next(keys), len(numbers))}:{n}" for n in o.weights.tolist())
        for o in outcomes
    ]
    spelt = np.frombuffer(b"01*", np.uint8)[unpack(list(numbers), outcomes[0].setting.width)]
    heads = (
        (key.condition, key.mutant, setting.fingerprint, *rest, setting.version)
        for key, (own, *rest) in rows.items()
        for setting in [own[0].setting]
    )
    cells = (
        (o.setting.seed, o.runs, o.steps, o.approximated, dict(o.unresolved)) for o in outcomes
    )
    return {
        "states": [state.tobytes().decode() for state in spelt],
        **_columns(_ROW_COLUMNS, heads),
        **_columns(_CELL_COLUMNS, cells),
        "counts": counts,
    }


def decode_rows(document: Document, member: Name, settings: Settings) -> dict[Key, Row]:
    wild = next(iter(settings.values()))
    counts, width = document["counts"], len(wild)
    letters = np.frombuffer("".join(document["states"]).encode(), np.uint8)
    states = np.where(letters == ord("*"), 2, letters - ord("0")).reshape(-1, wild[0].width)
    cells = zip(counts, _records(_CELL_COLUMNS, document, len(counts)), strict=True)
    rows = {}
    for head in _records(_ROW_COLUMNS, document, len(counts) // width):
        condition, mutant, fingerprint, *rest, version = head
        outcomes = []
        for setting, (text, cell) in zip(settings[condition], islice(cells, width), strict=True):
            seed, runs, steps, approximated, unresolved = cell
            pairs = np.array(text.replace(":", " ").split(), np.int64).reshape(-1, 2)
            own = replace(setting, fingerprint=fingerprint, seed=seed, version=version)
            found = states[pairs[:, 0]], pairs[:, 1].copy()
            outcomes.append(Outcome(own, *found, unresolved, runs, steps, approximated))
        rows[Key(member, condition, mutant)] = Row(outcomes, *rest)
    return rows


def encode_frame(settings: Iterable[Setting]) -> Document:
    """What a member's cells share, from its wild type's setting under each condition."""
    settings = list(settings)
    shared = documents.encode_shared(replace(settings[0], roles=None))
    return shared | {"parameters": [dict(setting.parameters) for setting in settings]}


def encode_grid(grid: Grid) -> Document:
    frames: dict[str, int] = {}
    members = []
    for member in grid.members:
        wild = [grid.rows[Key(member, c, WILD_TYPE)].outcomes[0].setting for c in grid.conditions]
        frame = frames.setdefault(json.dumps(encode_frame(wild)), len(frames))
        rows = encode_rows({key: row for _, key, row in grid.rows_of(member)})
        members.append(
            {"name": member, "frame": frame} | documents.encode_roles(wild[0].roles) | rows
        )
    laws = grid.rows[Key(grid.members[0], grid.conditions[0], WILD_TYPE)].outcomes
    return {
        "conditions": list(grid.conditions),
        "mutants": list(grid.mutants),
        "dynamics": list(grid.dynamics),
        "laws": [documents.encode_dynamics(outcome.setting.dynamics) for outcome in laws],
        "failures": [failure._asdict() for failure in grid.failures],
        "frames": list(map(json.loads, frames)),
        "members": members,
    }


def decode_grid(document: Document) -> Grid:
    conditions, laws = document["conditions"], [Dynamics(**law) for law in document["laws"]]
    frames = [
        (documents.decode_components(each), documents.decode_readouts(each.get("readouts")), each)
        for each in document["frames"]
    ]
    rows: dict[Key, Row] = {}
    for member in document["members"]:
        components, readouts, frame = frames[member["frame"]]
        shared: dict[str, Any] = {"readouts": readouts, "roles": documents.decode_roles(member)}
        settings = {
            condition: [Setting(components, "", law, parameters, **shared) for law in laws]
            for condition, parameters in zip(conditions, frame["parameters"], strict=True)
        }
        rows |= decode_rows(member, member["name"], settings)
    members = [member["name"] for member in document["members"]]
    failures = [Failure(**failure) for failure in document["failures"]]
    return Grid(members, conditions, document["mutants"], document["dynamics"], rows, failures)


def is_plain(grid: Grid) -> bool:
    """Whether this is a screen of one model's attractors, which keeps the keys of format 1."""
    return not grid.is_ensemble and grid.conditions[0] is None and not grid.first.readouts


def encode_plain(grid: Grid) -> Document:
    return documents.encode_shared(grid.first) | {
        "dynamics": list(grid.dynamics),
        "failures": {failure.title: failure.error for failure in grid.failures},
        "mutants": [
            {"name": key.mutant, "results": list(map(documents.encode_outcome, row.whole()))}
            for _, key, row in grid.rows_of(None)
        ],
    }


def decode_plain(document: Document) -> Grid:
    dynamics, names = document["dynamics"], [each["name"] for each in document["mutants"]]
    cells = (cell for each in document["mutants"] for cell in each["results"])
    outcomes = iter(documents.decode_outcomes(document, cells))
    rows = {Key(None, None, name): Row([next(outcomes) for _ in dynamics]) for name in names}
    failures = [Failure(None, mutant, error) for mutant, error in document["failures"].items()]
    return Grid([None], [None], names, dynamics, rows, failures)
