"""A folder that keeps a study's finished work: a manifest, and a file for each task."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from colomoto_mpsim._version import __version__
from colomoto_mpsim.errors import MPSimError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.results.data.grid import Case, Key, Name
from colomoto_mpsim.results.storage import documents, legacy
from colomoto_mpsim.results.storage.documents import Document
from colomoto_mpsim.results.storage.grids import Settings, decode_cases, encode_cases, frame_hash
from colomoto_mpsim.studies.sampling import Sampling

_REMEDY = "remove that file to compute its mutants again"


def resumed(
    folder: files.PathLike | None, arguments: Mapping[str, Any]
) -> tuple["Checkpoint | None", Sampling]:
    """A study's checkpoint, if it has one, and `Sampling.among`. The folder may give the seed."""
    checkpoint = None if folder is None else Checkpoint(folder)
    if checkpoint and arguments["seed"] is None:
        arguments = {**arguments, "seed": checkpoint.seed}
    return checkpoint, Sampling.among(arguments)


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
                advice = legacy.advice_on_start(theirs["init"]) if changed == ["init"] else ""
                raise MPSimError(
                    f"{self._folder}: this checkpoint was made with other inputs "
                    f"({', '.join(changed)}); use the same ones, or another folder{advice}"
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
        files.write_text(self._manifest, documents.dumps("checkpoint", content, "time" in inputs))

    def _read_entries(self) -> None:
        for path in sorted(self._folder.glob("mutant-*.json")):
            try:
                with documents.opened(path) as document:
                    self._entries.setdefault(document.get("member"), []).append((path, document))
            except MPSimError as error:
                raise MPSimError(f"{error}; {_REMEDY}") from None

    def find(
        self, member: Name, settings: Settings, is_current: Callable[[Key, Case], bool]
    ) -> dict[Key, Case]:
        """A member's finished cases. ``is_current`` checks the mutant that a case was made from."""
        cases: dict[Key, Case] = {}
        outdated = []
        for path, document in self._entries.pop(member, []):
            if document["format_version"] == 1:
                key, case = legacy.decode_checkpoint_entry(document, settings)
                if is_current(key, case):
                    cases[key] = case
                else:
                    outdated.append(key)
                continue
            with located(str(path)):
                same = document["frame_hash"] == frame_hash(settings)
                found = decode_cases(document, member, settings) if same else {}
                if not same or not all(is_current(*each) for each in found.items()):
                    raise MPSimError(f"made with other inputs; {_REMEDY}")
            cases |= found
        if names := [key.mutant for key in outdated if key not in cases]:
            warn(
                f"{self._folder}: these mutants had other rules when they were kept, and are "
                f"computed again: {', '.join(names)}"
            )
        return cases

    def keep(self, number: int, cases: Mapping[Key, Case], settings: Settings) -> None:
        """Keep cases of one member. ``number`` is the place of the first in the whole study."""
        head = {"member": next(iter(cases)).member, "frame_hash": frame_hash(settings)}
        text = documents.dumps("checkpoint entry", head | encode_cases(cases))
        files.write_text(self._folder / f"mutant-{number:06}.json", text)
