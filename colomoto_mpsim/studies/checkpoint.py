"""A folder that keeps a screen's finished work: a manifest, and a file for each task."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from colomoto_mpsim._version import __version__
from colomoto_mpsim.errors import MPSimError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.results.data.grid import Key, Name, Row
from colomoto_mpsim.results.storage import documents
from colomoto_mpsim.results.storage.documents import Document
from colomoto_mpsim.results.storage.grids import Settings, decode_rows, encode_frame, encode_rows

_REMEDY = "remove that file to compute its mutants again"
_OLD_RANDOM = (
    ". It drew the bits of levels one by one, as 'random' did in release 1.0.0: to go on with "
    "that start, pass init=dict.fromkeys(model.components, '*')"
)


class Checkpoint:
    def __init__(self, folder: files.PathLike) -> None:
        self._folder = files.as_path(folder)
        self._manifest = self._folder / "checkpoint.json"
        self._inputs: dict[str, Any] | None = None
        self._entries: dict[Name, list[tuple[Path, Document]]] = {}
        if self._manifest.exists():
            with documents.opened(self._manifest) as document:
                self._inputs = dict(document["inputs"])

    @property
    def seed(self) -> int | None:
        """The seed of the work that the folder holds."""
        return None if self._inputs is None else self._inputs["seed"]

    def claim(self, inputs: dict[str, Any]) -> None:
        """Start a folder for these inputs, or check that it was made with them and read it."""
        if self._inputs is not None:
            theirs = self._inputs
            if changed := [key for key in inputs | theirs if inputs.get(key) != theirs.get(key)]:
                raise MPSimError(
                    f"{self._folder}: this checkpoint was made with other inputs "
                    f"({', '.join(changed)}); use the same ones, or another folder"
                    + _OLD_RANDOM
                    * (changed == ["init"] and _draws_bits(theirs["init"]))
                )
            self._read_entries()
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            strangers = [name for name in os.listdir(self._folder) if not name.startswith(".")]
        except OSError as error:
            raise MPSimError(
                f"{self._folder}: cannot hold a checkpoint: {error.strerror}"
            ) from None
        if strangers:
            raise MPSimError(f"{self._folder}: not a checkpoint, and not empty; use another folder")
        content = {"version": __version__, "inputs": inputs}
        files.write_text(self._manifest, documents.dumps("checkpoint", content))

    def _read_entries(self) -> None:
        for path in sorted(self._folder.glob("mutant-*.json")):
            try:
                with documents.opened(path) as document:
                    self._entries.setdefault(document.get("member"), []).append((path, document))
            except MPSimError as error:
                raise MPSimError(f"{error}; {_REMEDY}") from None

    def find(
        self, member: Name, settings: Settings, is_current: Callable[[Key, Row], bool]
    ) -> dict[Key, Row]:
        """A member's finished rows. ``is_current`` checks the mutant that a row was made from."""
        rows: dict[Key, Row] = {}
        outdated = []
        for path, document in self._entries.pop(member, []):
            if document["format_version"] == 1:
                key, row = _row_of_format_1(document, settings)
                if is_current(key, row):
                    rows[key] = row
                else:
                    outdated.append(key)
                continue
            with located(str(path)):
                same = document["frame_hash"] == _digest(settings)
                found = decode_rows(document, member, settings) if same else {}
                if not same or not all(is_current(*each) for each in found.items()):
                    raise MPSimError(f"made with other inputs; {_REMEDY}")
            rows |= found
        if names := [key.mutant for key in outdated if key not in rows]:
            warn(
                f"{self._folder}: these mutants had other rules when they were kept, and are "
                f"computed again: {', '.join(names)}"
            )
        return rows

    def keep(self, number: int, rows: Mapping[Key, Row], settings: Settings) -> None:
        """Keep rows of one member. ``number`` is the place of the first in the whole study."""
        head = {"member": next(iter(rows)).member, "frame_hash": _digest(settings)}
        text = documents.dumps("checkpoint entry", head | encode_rows(rows))
        files.write_text(self._folder / f"mutant-{number:06}.json", text)


def _draws_bits(init: Document) -> bool:
    return any(law["components"][0].endswith("_b2") for law in init["random"])


def _digest(settings: Settings) -> str:
    frame = encode_frame(each[0] for each in settings.values())
    return hashlib.sha256(json.dumps(frame, sort_keys=True).encode()).hexdigest()


def _row_of_format_1(document: Document, settings: Settings) -> tuple[Key, Row]:
    wild = settings[None][0]
    outcomes = [
        documents.decode_outcome(cell, wild.components, roles=wild.roles)
        for cell in document["results"]
    ]
    return Key(None, None, document["name"]), Row(outcomes)
