"""A `Grid` in the saved format. The package's docstring has the keys."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from colomoto_mpsim.engine.kernels.batch import RESOLVED, TOTALS
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.engine.running.counts import REASONS, Counts, as_keys, pack, unpack
from colomoto_mpsim.model.network import Provenance
from colomoto_mpsim.model.tables.record import as_metadata
from colomoto_mpsim.results.data.cells import CELL, Cells, Note
from colomoto_mpsim.results.data.grid import Axes, Failure, Grid, Influences, Name
from colomoto_mpsim.results.data.outcome import PackedParameters, Setting
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document

_AXIS_KEYS = {Axis.CONDITION: "conditions", Axis.MUTANT: "mutants", Axis.VARIANT: "dynamics"}
_CELL_KEYS = ("seed", "runs", "steps", "approximated_runs", "unresolved_reasons", "counts")
_NO_CELL: tuple[Any, ...] = (0, 0, 0, 0, {}, "")
_CASE_KEYS = ("condition", "mutant", "model_hash", "forced", "redrawn", "held", "version")
_CASE_AXES = (Axis.CONDITION, Axis.MUTANT)


def _by_column(records: Sequence[Document]) -> Document:
    """Records that have the same keys, by column. A column of equal values is that one value."""
    columns = {title: [record[title] for record in records] for title in records[0]}
    return {
        title: column[0] if column.count(column[0]) == len(column) else column
        for title, column in columns.items()
    }


def _value(columns: Document, title: str, position: int) -> Any:
    """One value of a document that `_by_column` made."""
    return columns[title][position] if isinstance(columns[title], list) else columns[title]


def encode_cases(cells: Cells, axes: Axes, width: int) -> Document:
    """Some cells of one member. A dynamics that a case lacks has no runs."""
    laws, mutants = len(axes[Axis.VARIANT]), axes[Axis.MUTANT]
    counts, cases = cells.counts, dict[int, Document]()
    is_resolved = counts.reasons == RESOLVED
    _, firsts, numbers = np.unique(as_keys(counts.ends[is_resolved]), True, True)
    states = np.zeros(len(is_resolved), int)
    states[is_resolved] = np.argsort(np.argsort(firsts))[numbers]  # in the order of first use
    entries = list(
        zip(counts.reasons.tolist(), states.tolist(), counts.weights.tolist(), strict=True)
    )
    bounds = pairwise(np.searchsorted(counts.cells, np.arange(len(counts.totals) + 1)).tolist())
    rows: dict[int, tuple[Any, ...]] = {}
    for (place, seed, model, number), totals, (begin, end) in zip(
        cells.records.tolist(), counts.totals.tolist(), bounds, strict=True
    ):
        case, note, own = place // laws, cells.notes[number], entries[begin:end]
        # The cells that a later release found to be right count as its own.
        versions = note.version, cases.get(case, {}).get("version", note.version)
        cases[case] = {
            "condition": axes[Axis.CONDITION][case // len(mutants) % len(axes[Axis.CONDITION])],
            "mutant": mutants[case % len(mutants)],
            "model_hash": model.hex(),
            "forced": dict(note.forced),
            "redrawn": note.redrawn,
            "held": note.held,
            "version": max(versions, key=documents.release_number),
        }
        unresolved = {REASONS[reason]: runs for reason, _, runs in own if reason}
        pairs = " ".join(f"{state}:{runs}" for reason, state, runs in own if not reason)
        rows[place] = seed, *totals, dict(sorted(unresolved.items())), pairs
    every = (rows.get(case * laws + k, _NO_CELL) for case in cases for k in range(laws))
    listed = [dict(zip(_CELL_KEYS, values, strict=True)) for values in every]
    return {
        "states": documents.encode_states(unpack(counts.ends[is_resolved][np.sort(firsts)], width)),
        **_by_column(list(cases.values())),
        **_by_column(listed),
        "counts": [row["counts"] for row in listed],
    }


def decode_cases(
    document: Document, first_place: Callable[[Name, str], int], laws: int, width: int
) -> Cells:
    """``first_place`` tells where a condition and a mutant stand, or gives -1 to leave them out."""
    states = pack(documents.decode_states(document["states"], width))
    records, totals, notes, entries = [], list[Any](), list[Note](), list[Any]()
    for case in range(len(document["counts"]) // laws):
        head = {key: _value(document, key, case) for key in _CASE_KEYS}
        if (first := first_place(head["condition"], head["mutant"])) < 0:
            continue
        forced = tuple(head["forced"].items())
        notes.append(Note(forced, head["redrawn"], head["held"], head["version"]))
        for k in range(laws):
            seed, *own, unresolved, pairs = (
                _value(document, key, case * laws + k) for key in _CELL_KEYS
            )
            if own[0]:
                found = np.array(pairs.replace(":", " ").split(), np.int64).reshape(-1, 2)
                entries.append(
                    np.hstack([np.full((len(found), 2), (len(totals), RESOLVED)), found])
                )
                entries += [[(len(totals), REASONS.index(r), -1, n)] for r, n in unresolved.items()]
                records.append((first + k, seed, bytes.fromhex(head["model_hash"]), len(notes) - 1))
                totals.append(tuple(own))
    cells, reasons, numbers, weights = np.vstack([np.empty((0, 4), np.int64), *entries]).T
    ends = np.concatenate([states, np.zeros((1, *states.shape[1:]), np.uint8)])[numbers]
    columns = cells.astype(np.int32), reasons.astype(np.uint8), ends, weights.copy()
    return Cells(np.array(records, CELL), Counts(np.array(totals, TOTALS), *columns), notes)


def first_places(axes: Axes, member: int) -> Callable[[Name, str], int]:
    """For `decode_cases`, in the member at that position."""
    conditions, mutants = ({name: k for k, name in enumerate(axes[axis])} for axis in _CASE_AXES)

    def first_place(condition: Name, mutant: str) -> int:
        if mutant not in mutants:
            return -1
        case = (member * len(conditions) + conditions[condition]) * len(mutants) + mutants[mutant]
        return case * len(axes[Axis.VARIANT])

    return first_place


def _encode_frame(settings: Sequence[Setting]) -> Document:
    """What a member's cells share, from its wild type's setting under each condition."""
    shared = documents.encode_shared(replace(settings[0], roles=None))
    shared.pop("tables", None)  # the same for every member, so the grid has them once
    return shared | {"parameters": [dict(setting.parameters) for setting in settings]}


def frame_hash(settings: Sequence[Setting]) -> str:
    """It covers what fixes a member's runs, and not what only pages say of it."""
    frame = _encode_frame([replace(setting, provenance=Provenance()) for setting in settings])
    for key in ("unused_time", "unit_rate", "unordered"):
        frame.pop(key, None)
    return hashlib.sha256(json.dumps(frame, sort_keys=True).encode()).hexdigest()


def encode_grid(grid: Grid) -> Document:
    frames: dict[str, int] = {}
    members, size = [], grid.runs.size // len(grid.members)
    bounds = np.searchsorted(grid.cells.places, np.arange(len(grid.members) + 1) * size)
    for k, member in enumerate(grid.members):
        wild = grid.settings_of(k)[:: len(grid.dynamics)]
        frame = frames.setdefault(json.dumps(_encode_frame(wild)), len(frames))
        cases = encode_cases(
            grid.cells.only(np.arange(*bounds[k : k + 2])), grid.axes, wild[0].width
        )
        members.append(
            {"name": member, "frame": frame} | documents.encode_roles(wild[0].roles) | cases
        )
    return {
        **{title: list(grid.axes[axis]) for axis, title in _AXIS_KEYS.items()},
        "laws": list(map(documents.encode_dynamics, grid.laws)),
        "failures": [failure._asdict() for failure in grid.failures],
        "frames": list(map(json.loads, frames)),
        "members": members,
        **as_metadata(grid.first.provenance.tables),
    }


def decode_grid(document: Document) -> Grid:
    axes = {Axis.MEMBER: [member["name"] for member in document["members"]]}
    axes |= {axis: document[title] for axis, title in _AXIS_KEYS.items()}
    laws = [Dynamics(**law) for law in document["laws"]]
    kinds: dict[str, dict[str, Any]] = {}  # the frames of a cohort differ in their parameters alone
    settings, parts = list[Setting](), []
    for k, member in enumerate(document["members"]):
        frame = dict(document["frames"][member["frame"]])
        parameters = map(PackedParameters, frame.pop("parameters"))
        if (kind := json.dumps(frame)) not in kinds:
            kinds[kind] = documents.decode_shared(frame | {"tables": document.get("tables", ())})
        shared = {**kinds[kind], "roles": documents.decode_roles(member), "fingerprint": ""}
        settings += [Setting(dynamics=d, parameters=p, **shared) for p in parameters for d in laws]
        parts.append(decode_cases(member, first_places(axes, k), len(laws), settings[-1].width))
    failures = [Failure(**failure) for failure in document["failures"]]
    return Grid(axes, Cells.joined(parts), settings, failures)


def encode_influences(influences: Influences) -> Document:
    regulators = {name: sorted(own) for name, own in influences.regulators.items()}
    return {
        "targets": dict(influences.forced),
        "changed": dict(influences.changed),
        "regulators": regulators,
    }


def decode_influences(document: Document) -> Influences:
    return Influences(*(document.get(key, {}) for key in ("targets", "changed", "regulators")))
