"""A folder that keeps a screen's finished work: a manifest, and a file for each mutant."""

import os
from collections.abc import Sequence
from typing import Any

from colomoto_mpsim import files
from colomoto_mpsim._version import __version__
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.results import documents
from colomoto_mpsim.results.outcome import Outcome


class Checkpoint:
    def __init__(self, folder: files.PathLike) -> None:
        self._folder = files.as_path(folder)
        self._manifest = self._folder / "checkpoint.json"
        self._inputs: dict[str, Any] | None = None
        if self._manifest.exists():
            with documents.opened(self._manifest) as document:
                self._inputs = dict(document["inputs"])

    @property
    def seed(self) -> int | None:
        """The seed of the work that the folder holds."""
        return None if self._inputs is None else self._inputs["seed"]

    def claim(self, inputs: dict[str, Any]) -> None:
        """Start a folder for these inputs, or check that it was made with them."""
        if self._inputs is not None:
            if changed := [key for key in inputs if inputs[key] != self._inputs.get(key)]:
                raise MPSimError(
                    f"{self._folder}: this checkpoint was made with other inputs "
                    f"({', '.join(changed)}); use the same ones, or another folder"
                )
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

    def _path(self, rank: int) -> files.PathLike:
        return self._folder / f"mutant-{rank:06}.json"

    def find(self, rank: int, mutant: Network, seeds: Sequence[int]) -> list[Outcome] | None:
        """The outcomes of the mutant with that rank, if they are finished."""
        if not os.path.exists(self._path(rank)):
            return None
        try:
            with documents.opened(self._path(rank)) as document:
                found = [
                    documents.decode_outcome(c, mutant.components) for c in document["results"]
                ]
                made_from = [(each.setting.fingerprint, each.setting.seed) for each in found]
                if made_from != [(mutant.fingerprint, seed) for seed in seeds]:
                    raise MPSimError("made with other inputs")
        except MPSimError as error:
            raise MPSimError(f"{error}; remove that file to compute its mutant again") from None
        return found

    def keep(self, rank: int, name: str, outcomes: Sequence[Outcome]) -> None:
        content = {"name": name, "results": list(map(documents.encode_outcome, outcomes))}
        files.write_text(self._path(rank), documents.dumps("checkpoint entry", content))
