"""Cell Collective's export of expressions: a zip archive, or the folder that it unpacks to.

It has a file for each rule, one with all of them, and one that lists the inputs.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from colomoto_mpsim.adapters import archives, expressions
from colomoto_mpsim.adapters.formats import has_model_suffix
from colomoto_mpsim.adapters.lines import Line, content_lines
from colomoto_mpsim.adapters.rules import checked_name
from colomoto_mpsim.errors import located
from colomoto_mpsim.io import files
from colomoto_mpsim.model.network import Network

_RULES, _INPUTS = "expressions.ALL.txt", "external_components.ALL.txt"
_FOLDER = "expr"


def is_export(names: Sequence[str]) -> bool:
    """Whether the files of these names are one export, with no other model beside it."""
    exports = [name for name in names if archives.last_part(name) == _RULES]
    return len(exports) == 1 and not any(map(has_model_suffix, names))


def folder_in(path: Path) -> Path | None:
    """The folder with the export's files, if ``path`` is that folder or the one above it."""
    for folder in (path, path / _FOLDER):
        if os.path.isfile(folder / _RULES):
            names = {*files.siblings(folder / _RULES), *files.siblings(path / _RULES)}
            return folder if is_export(list(names)) else None
    return None


def read_folder(folder: Path) -> Network:
    present = [name for name in (_RULES, _INPUTS) if os.path.lexists(folder / name)]
    return _read({name: files.read_bytes(folder / name) for name in present})


def read_archive(data: bytes) -> Network:
    return _read(archives.members(data, (_RULES, _INPUTS)))


def _read(contents: Mapping[str, bytes]) -> Network:
    with located(_INPUTS):
        inputs = [checked_name(line.text) for line in _lines(contents.get(_INPUTS, b""))]
    with located(_RULES):
        return expressions.read(_lines(contents[_RULES]), inputs)


def _lines(data: bytes) -> list[Line]:
    return list(content_lines(files.decode(data, "Cell Collective's export")))
