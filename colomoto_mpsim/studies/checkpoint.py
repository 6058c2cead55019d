"""A folder that keeps a study's finished work: a manifest, and a file for each task."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from colomoto_mpsim._version import __version__
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import DamagedError, MPSimError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.readouts import ReadoutSet
from colomoto_mpsim.results.data.cells import Cells
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.results.storage import documents, grids, legacy
from colomoto_mpsim.results.storage.documents import Document
from colomoto_mpsim.studies.design import Design, Settings
from colomoto_mpsim.studies.tasks import Member, seed_of

_REMEDY = "remove that file to compute its mutants again"
_WITHOUT_MANIFEST = (
    "Only that file tells what the checkpoint's entries were made from. Put back a copy of it; "
    "or remove the folder, or use another, to start again"
)
_ENTRIES = "mutant-*.json"
_NAMED_ENTRIES = 10


def resumed(folder: files.PathLike | None, seed: Any) -> tuple["Folder | None", Any]:
    """A study's checkpoint, if it has one, and its seed, which the folder may give."""
    checkpoint = None if folder is None else Folder(folder, any_seed=seed is None)
    return checkpoint, checkpoint.seed if checkpoint and seed is None else seed


class Folder:
    """A checkpoint's folder, with the manifest of what its work was made from.

    Several processes may share one. With ``any_seed``, the work takes that of the first.
    """

    def __init__(self, folder: files.PathLike, any_seed: bool = False) -> None:
        self.path = files.as_path(folder)
        self._manifest = self.path / "checkpoint.json"
        self._any_seed = any_seed

    @property
    def seed(self) -> int | None:
        """The seed of the work that the folder holds."""
        return self._opened()["inputs"]["seed"] if self._manifest.exists() else None

    def claim(self, inputs: Document, reconcile: Callable[..., None] | None = None) -> int:
        """Start the folder, or check that it was made from these inputs.

        Returns its seed, which another process may have set since `seed` was read.
        ``reconcile(theirs, ours, version)`` may take an earlier release's spellings into ours.
        """
        if not self._manifest.exists():
            self._start(inputs)
        theirs, version = self._opened().values()
        ours = json.loads(json.dumps(inputs))  # as the manifest would hold them
        if self._any_seed:
            ours["seed"] = theirs["seed"]
        if reconcile:
            reconcile(theirs, ours, version)
        if changed := [key for key in ours | theirs if ours.get(key) != theirs.get(key)]:
            raise MPSimError(
                f"{self.path}: this checkpoint was made with other inputs "
                f"({', '.join(changed)}); use the same ones, or another folder"
                f"{legacy.advice(theirs, changed, version)}"
            )
        files.remove_drafts(self.path)
        return int(theirs["seed"])

    def _opened(self) -> Document:
        try:
            with documents.opened(self._manifest) as document:
                return {"inputs": dict(document["inputs"]), "version": document["version"]}
        except DamagedError as error:
            raise MPSimError(f"{error}. {_WITHOUT_MANIFEST}") from None

    def _start(self, inputs: dict[str, Any]) -> None:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            present = [name for name in os.listdir(self.path) if not name.startswith(".")]
        except OSError as error:
            raise MPSimError(f"{self.path}: cannot hold a checkpoint: {error.strerror}") from None
        if self._manifest.exists():  # another process has just started it
            return
        if any(fnmatch(name, _ENTRIES) for name in present):
            raise MPSimError(f"{self._manifest}: no such file. {_WITHOUT_MANIFEST}")
        if present:
            raise MPSimError(f"{self.path}: not a checkpoint, and not empty; use another folder")
        content = {"version": __version__, "inputs": inputs}
        text = documents.dumps("checkpoint", content, "time" in inputs)
        files.write_if_absent(self._manifest, text)


class Checkpoint:
    """The cells of a study, in a `Folder`."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._superseded: set[str] = set()  # the names that an earlier release gave sequences
        self._former_readouts: ReadoutSet | None = None  # if it read levels otherwise than we do
        self._in_use: set[Path] = set()  # entries that must stay, though others have their name
        self._entries: dict[tuple[Name, int], list[tuple[Path, Document]]] = {}
        self._outdated: dict[int, str] = {}  # by place, the mutant of a cell that no longer holds
        self._renamed: list[str] = []  # and those of the superseded that were kept
        self._has_warned = False

    def claim(self, design: Design) -> None:
        """Claim the folder for this study, and read it. The design gets its seed."""
        seed = self._folder.claim(design.inputs, partial(self._reconcile, design))
        self._read_entries()
        design.use_seed(seed)

    def _reconcile(self, design: Design, theirs: Document, ours: Document, version: str) -> None:
        sequences = [name for name, each in design.treatments.items() if each.steps]
        if sequences and version in legacy.WITHOUT_SEQUENCES:
            self._superseded = legacy.former_sequences(theirs, ours, sequences)
            ours["mutations"] = theirs["mutations"] if self._superseded else ours["mutations"]
        kept, known = design.first.readouts, design.first.network.components
        if kept and version in legacy.BEFORE_CORRECTIONS:
            self._former_readouts = legacy.former_readouts(theirs.get("readouts"), kept, known)
            ours["readouts"] = theirs["readouts"] if self._former_readouts else ours["readouts"]

    def _read_entries(self) -> None:
        damaged = []
        for path in sorted(self._folder.path.glob(_ENTRIES)):
            try:
                with documents.opened(path) as document:
                    owner = document.get("member"), document.get("first_run", 0)
                    self._entries.setdefault(owner, []).append((path, document))
            except DamagedError:
                damaged.append(path)
            except MPSimError as error:
                if path.exists():  # else another process found it damaged
                    raise MPSimError(f"{error}; {_REMEDY}") from None
        if damaged:
            names = first_few([path.name for path in damaged], _NAMED_ENTRIES)
            warn(f"{self._folder.path}: these entries are damaged, and are computed again: {names}")
        for path in damaged:
            with suppress(OSError):
                path.unlink()

    def find(
        self, design: Design, position: int, member: Member, settings: Settings, first_run: int
    ) -> Iterator[Cells]:
        """The cells that were kept of the member at that position, with runs from that one on."""
        laws, first_place = len(design.dynamics), grids.first_places(design.axes, position)
        for path, document in self._entries.pop((member.name, first_run), []):
            if renamed := self._superseded - design.treatments.keys():
                self._renamed += sorted(renamed.intersection(np.ravel(document.get("mutant", ""))))
            with located(str(path)):
                if is_oldest := document["format_version"] == 1:
                    place, theirs = first_place(None, document["name"]), settings
                    if place < 0:
                        continue
                    cells = legacy.decode_checkpoint_entry(document, settings[0], place)
                else:
                    self._in_use.add(path)
                    theirs = self._settings_of(document, settings, laws)
                    cells = grids.decode_cases(document, first_place, laws, theirs[0].width)
                is_valid = self._is_valid(design, member, theirs, cells, is_oldest)
            cells = cells.only(np.flatnonzero(is_valid))
            if theirs is not settings and self._former_readouts and member.readouts:
                cells = legacy.with_our_probes(cells, self._former_readouts, member.readouts)
            if is_valid.any():
                self._in_use.add(path)
                yield cells

    def _settings_of(self, entry: Document, ours: Settings, laws: int) -> Settings:
        """Those that an entry was made with."""
        if entry["frame_hash"] == grids.frame_hash(ours[::laws]):
            return ours
        former = [replace(setting, readouts=self._former_readouts) for setting in ours]
        if self._former_readouts and entry["frame_hash"] == grids.frame_hash(former[::laws]):
            return former
        raise MPSimError(f"made with other inputs; {_REMEDY}")

    def _is_valid(
        self, design: Design, member: Member, settings: Settings, cells: Cells, is_oldest: bool
    ) -> Any:
        """For each cell, whether it still holds. One that was made from another mutant is refused.

        In the oldest format, that may be due to a correction too.
        """
        titles, is_valid, models = list(design.dynamics), [], dict[int, str]()
        for place, seed, model, number in cells.records.tolist():
            case, law = divmod(place, len(titles))
            key, note = design.key_of(case), cells.notes[number]
            condition = case // len(design.treatments) % len(design.conditions)
            holds = not legacy.is_outdated(settings[condition * len(titles) + law], note)
            holds &= (
                note.version not in legacy.WITHOUT_SEQUENCES or key.mutant not in self._superseded
            )
            if holds and note.version in legacy.CLAMPED_RULES:
                holds = not design.treatments[key.mutant].has_constant_rule(member.network)
            if holds and case not in models:
                mutant, _, _ = design.treatments[key.mutant].applied(member.network, design.clamp)
                models[case] = mutant.fingerprint
            if holds and (model.hex(), seed) != (
                models[case],
                seed_of(design.sampling.seed, key, titles[law]),
            ):
                if not is_oldest:
                    raise MPSimError(f"made with other inputs; {_REMEDY}")
                holds = False
            is_valid.append(holds)
            if not holds:
                self._outdated[place] = key.mutant
        return np.array(is_valid, bool)

    def warn_of_outdated(self, places: Any) -> None:
        """Of the cells that are about to be computed, tell which had been kept."""
        again = [self._outdated[place] for place in places.tolist() if place in self._outdated]
        again += self._renamed if len(places) else ()
        if again and not self._has_warned:
            self._has_warned = True
            warn(
                f"{self._folder.path}: these mutants had another meaning when they were kept, in "
                "some or all of their cells. The changelog has the corrections. Those cells are "
                f"computed again: {first_few(list(dict.fromkeys(again)), _NAMED_ENTRIES)}"
            )

    def keep(self, design: Design, cells: Cells, settings: Settings, first_run: int) -> None:
        """Keep cells of one member. The file is numbered by the first case."""
        laws = len(design.dynamics)
        number = int(cells.places[0]) // laws
        head: Document = {
            "member": design.key_of(number).member,
            "frame_hash": grids.frame_hash(settings[::laws]),
        }
        head |= {"first_run": first_run} if first_run else {}
        content = head | grids.encode_cases(cells, design.axes, settings[0].width)
        path = (
            self._folder.path / f"mutant-{number:06}{f'-from-{first_run}' * bool(first_run)}.json"
        )
        while path in self._in_use:
            path = path.with_stem(f"{path.stem}-again")
        files.write_text(path, documents.dumps("checkpoint entry", content))
