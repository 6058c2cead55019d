"""The model files of a folder or a zip archive. Each is read only when it is asked for."""

import io
import os
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

from colomoto_mpsim.adapters import cell_collective
from colomoto_mpsim.adapters.loader import has_model_suffix, network_from_bytes
from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, NotAModelError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.network import Network

MEMBERS = 100_000

Entry = Network | Callable[[], Network] | MPSimError
"""A member: its network, the way to read it, or why that failed."""

# Prose and tables can be valid bnet, so these go by their names.
_NO_MODEL = re.compile(
    r"(?i)(.*/)?(__MACOSX/.*|\.[^/].*|(readme|licen[cs]e|copying|citation|changelog)[^/]*)"
    r"|.*\.(cfg|md|rst|csv|tsv|xlsx?|pdf|png|svg|py|r|sh|ipynb|html|log|ya?ml|zip|gz)"
)


class _Folder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def names(self) -> Iterator[str]:
        def refuse(error: OSError) -> None:
            raise MPSimError(f"{error.filename}: cannot be read: {error.strerror}")

        for folder, inner, names in os.walk(self._path, onerror=refuse):
            inner[:] = [name for name in inner if not name.startswith(".")]
            for path in (Path(folder, name) for name in names):
                if path.is_file() or not path.exists():  # a broken link is a damaged member
                    yield path.relative_to(self._path).as_posix()

    def check_size(self, names: list[str]) -> None:
        """Each file has the limit to itself, which `read` enforces."""

    def read(self, name: str) -> bytes:
        return files.read_bytes(self._path / name)


class _Archive:
    def __init__(self, data: bytes) -> None:
        self._data = data
        with _unzipping():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        listed = [info for info in self._zip.infolist() if not info.is_dir()]
        self._infos = {files.tidy(info.filename).replace("\\", "/"): info for info in listed}
        if len(self._infos) < len(listed):
            raise MPSimError("the zip archive holds several files of the same name")

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return _Archive, (self._data,)

    def names(self) -> Iterator[str]:
        return iter(self._infos)

    def check_size(self, names: list[str]) -> None:
        unzipped = sum(self._infos[name].file_size for name in names)
        limits.enforce(unzipped, limits.FILE_BYTES, "bytes unzipped; unpack it into a folder")

    def read(self, name: str) -> bytes:
        info = self._infos[name]
        with located(name), _unzipping(), self._zip.open(info) as stream:
            return stream.read(info.file_size + 1)


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each compression method has errors of its own
        raise MPSimError(f"the zip archive is damaged or truncated: {error}") from None


def is_collection(path: files.PathLike) -> bool:
    """Whether this is a folder, or a zip archive, that is not one tool's export of one model."""
    path = files.as_path(path)
    if os.path.isdir(path):
        return cell_collective.folder_in(path) is None
    if path.suffix.lower() != ".zip" or not os.path.isfile(path):
        return False
    try:
        names = list(_Archive(files.read_bytes(path)).names())
    except MPSimError:
        return True
    return not (cell_collective.is_export(names) or any("GINsim-data/" in name for name in names))


def entries(path: files.PathLike) -> dict[str, Entry]:
    """The models there, by the stems of their files. A warning names the other files."""
    path = files.as_path(path)
    data = None if path.is_dir() else files.read_bytes(path)
    with located(str(path)):
        if data is not None and not data.startswith(b"PK"):
            raise MPSimError("expected a folder or a zip archive of models")
        store = _Folder(path) if data is None else _Archive(data)
        names = []
        for name in store.names():
            names.append(name)
            limits.enforce(len(names), 2 * MEMBERS, "files in an ensemble")
        names.sort(key=_natural)
        found, configs = _models(store, names)
        if not found:
            raise MPSimError("there is no model in it")
    if passed := [name for name in names if name not in found and name not in configs]:
        tops = list(dict.fromkeys(re.sub(r"(__MACOSX/).*", r"\1", name) for name in passed))
        warn(f"{path}: passed over, as no models of the ensemble: {first_few(tops, 5)}")
    return dict(zip(stems(list(found)), found.values(), strict=True))


def _models(store: _Folder | _Archive, names: list[str]) -> tuple[dict[str, Entry], set[str]]:
    """The models by file name, and the configurations that they use."""
    candidates = [name for name in names if not _NO_MODEL.fullmatch(name)]
    # Beside models at the top, folders hold other things: results, checkpoints, older versions.
    if any("/" not in name and has_model_suffix(name) for name in candidates):
        candidates = [name for name in candidates if "/" not in name]
    beside = {name[:-4]: name for name in names if name.lower().endswith(".cfg")}
    configs = {
        name: [beside[stem] for stem in (name[:-4], name) if stem in beside][:1]
        for name in candidates
        if name.lower().endswith(".bnd")
    }
    used = {config for each in configs.values() for config in each}
    store.check_size([*candidates, *used])

    found: dict[str, Entry] = {}
    for name in candidates:
        reader = partial(_read, store, name, configs.get(name, []))
        try:
            found[name] = reader if has_model_suffix(name) else reader()
        except NotAModelError:
            continue
        except MPSimError as error:
            found[name] = error
    # An unreadable .txt or .xml is a damaged member only among models with that extension.
    kinds = {_suffix(name) for name, entry in found.items() if not isinstance(entry, MPSimError)}
    return {name: entry for name, entry in found.items() if _suffix(name) in kinds}, used


def _read(store: _Folder | _Archive, name: str, configs: list[str]) -> Network:
    contents = [(config, store.read(config)) for config in configs]
    return network_from_bytes(store.read(name), name, configs=contents)


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _natural(name: str) -> tuple[list[str], str]:
    """A key that sorts ``net2`` before ``net10``."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)], name


def stems(paths: list[str]) -> list[str]:
    """Each path's stem; where several share one, the whole path."""
    short = [PurePosixPath(path).stem for path in paths]
    counts = Counter(short)
    return [stem if counts[stem] == 1 else path for stem, path in zip(short, paths, strict=True)]
