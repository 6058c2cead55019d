"""A folder that keeps a study's finished work: a manifest, and a file for each task."""

import json
import os
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from colomoto_mpsim._version import __version__
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.results.data.grid import Case, Key, Name
from colomoto_mpsim.results.storage import documents, legacy
from colomoto_mpsim.results.storage.documents import Document
from colomoto_mpsim.results.storage.grids import Settings, decode_cases, encode_cases, frame_hash
from colomoto_mpsim.studies.sampling import Sampling

_REMEDY = "remove that file to compute its mutants again"
_WITHOUT_MANIFEST = (
    "Only that file tells what the checkpoint's entries were made from. Put back a copy of it; "
    "or remove the folder, or use another, to start again"
)
_ENTRIES = "mutant-*.json"
_NAMED_ENTRIES = 10


def _is_damage(error: MPSimError, path: Path) -> bool:
    """Whether a file's content is at fault, and not its permissions or a newer format."""
    return str(error).startswith((f"{path}: damaged", f"{path}: not a result"))


def resumed(
    folder: files.PathLike | None, arguments: Mapping[str, Any]
) -> tuple["Checkpoint | None", Sampling]:
    """A study's checkpoint, if it has one, and `Sampling.among`. The folder may give the seed."""
    checkpoint = None if folder is None else Checkpoint(folder, arguments["seed"] is None)
    if checkpoint and arguments["seed"] is None:
        arguments = {**arguments, "seed": checkpoint.seed}
    return checkpoint, Sampling.among(arguments)


class Checkpoint:
    """Several processes may share one. With ``any_seed``, a study takes that of the first."""

    def __init__(self, folder: files.PathLike, any_seed: bool = False) -> None:
        self._folder = files.as_path(folder)
        self._manifest = self._folder / "checkpoint.json"
        self._any_seed = any_seed
        self._superseded: set[str] = set()  # the names that an earlier release gave sequences
        self._mixed: set[Path] = set()  # entries with outdated cases, whose others must stay
        self._entries: dict[Name, list[tuple[Path, Document]]] = {}

    @property
    def seed(self) -> int | None:
        """The seed of the work that the folder holds."""
        return self._inputs()["seed"] if self._manifest.exists() else None

    def claim(self, inputs: dict[str, Any], sequences: Collection[str] = ()) -> int:
        """Start a folder for these inputs, or check that it was made with them, and read it.

        ``sequences`` names the mutants that have several steps.
        Returns the seed to use, which another process may have set since `seed` was read.
        """
        if not self._manifest.exists():
            self._start(inputs)
        theirs = self._inputs()
        ours = json.loads(json.dumps(inputs))  # as the manifest would hold them
        if self._any_seed:
            ours["seed"] = theirs["seed"]
        if sequences and self._opened()["version"] in legacy.WITHOUT_SEQUENCES:
            self._superseded = legacy.former_sequences(theirs, ours, sequences)
            ours["mutations"] = theirs["mutations"] if self._superseded else ours["mutations"]
        if changed := [key for key in ours | theirs if ours.get(key) != theirs.get(key)]:
            advice = legacy.advice_on_start(theirs["init"]) if changed == ["init"] else ""
            raise MPSimError(
                f"{self._folder}: this checkpoint was made with other inputs "
                f"({', '.join(changed)}); use the same ones, or another folder{advice}"
            )
        self._read_entries()
        return theirs["seed"]

    def _inputs(self) -> dict[str, Any]:
        return dict(self._opened()["inputs"])

    def _opened(self) -> Document:
        try:
            with documents.opened(self._manifest) as document:
                return {"inputs": dict(document["inputs"]), "version": document["version"]}
        except MPSimError as error:
            if _is_damage(error, self._manifest):
                raise MPSimError(f"{error}. {_WITHOUT_MANIFEST}") from None
            raise

    def _start(self, inputs: dict[str, Any]) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            present = [name for name in os.listdir(self._folder) if not name.startswith(".")]
        except OSError as error:
            raise MPSimError(
                f"{self._folder}: cannot hold a checkpoint: {error.strerror}"
            ) from None
        if self._manifest.exists():  # another process has just started it
            return
        if any(fnmatch(name, _ENTRIES) for name in present):
            raise MPSimError(f"{self._manifest}: no such file. {_WITHOUT_MANIFEST}")
        if present:
            raise MPSimError(f"{self._folder}: not a checkpoint, and not empty; use another folder")
        content = {"version": __version__, "inputs": inputs}
        text = documents.dumps("checkpoint", content, "time" in inputs)
        files.write_if_absent(self._manifest, text)

    def _read_entries(self) -> None:
        damaged = []
        for path in sorted(self._folder.glob(_ENTRIES)):
            try:
                with documents.opened(path) as document:
                    self._entries.setdefault(document.get("member"), []).append((path, document))
            except MPSimError as error:
                if _is_damage(error, path):
                    damaged.append(path)
                elif path.exists():  # else another process found it damaged
                    raise MPSimError(f"{error}; {_REMEDY}") from None
        if damaged:
            names = first_few([path.name for path in damaged], _NAMED_ENTRIES)
            warn(f"{self._folder}: these entries are damaged, and are computed again: {names}")
        for path in damaged:
            with suppress(OSError):
                path.unlink()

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
                stale = [key for key, case in found.items() if self._is_stale(key, case)]
                found = {key: case for key, case in found.items() if key not in stale}
                if not same or not all(is_current(*each) for each in found.items()):
                    raise MPSimError(f"made with other inputs; {_REMEDY}")
            if stale:
                self._mixed.add(path)
            outdated += stale
            cases |= found
        if names := list(dict.fromkeys(key.mutant for key in outdated if key not in cases)):
            warn(
                f"{self._folder}: these mutants had another meaning when they were kept, and are "
                f"computed again: {', '.join(names)}"
            )
        return cases

    def _is_stale(self, key: Key, case: Case) -> bool:
        is_old = case.outcomes[0].setting.version in legacy.WITHOUT_SEQUENCES
        return legacy.is_wrong(case) or (is_old and key.mutant in self._superseded)

    def keep(self, number: int, cases: Mapping[Key, Case], settings: Settings) -> None:
        """Keep cases of one member. ``number`` is the place of the first in the whole study."""
        head = {"member": next(iter(cases)).member, "frame_hash": frame_hash(settings)}
        text = documents.dumps("checkpoint entry", head | encode_cases(cases))
        path = self._folder / f"mutant-{number:06}.json"
        files.write_text(
            path.with_stem(f"{path.stem}-again") if path in self._mixed else path, text
        )
