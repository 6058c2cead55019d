"""The model files of a folder or a zip archive. Each is read only when it is asked for."""

import io
import os
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from colomoto_mpsim.adapters import cell_collective
from colomoto_mpsim.adapters.formats import has_model_suffix
from colomoto_mpsim.adapters.loader import Config, network_from_bytes, read_configs
from colomoto_mpsim.adapters.maboss.beside import Configs
from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.errors import MPSimError, NotAModelError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.state_tables import check_partial_states
from colomoto_mpsim.model.tables.cells import Vocabulary
from colomoto_mpsim.model.tables.frame import Purpose
from colomoto_mpsim.model.tables.table import read_table

MEMBERS = 100_000
_STATES_FILE = "configs.csv"  # as scBOLT calls it

Entry = Network | Callable[[], Network] | MPSimError
"""A member: its network, the way to read it, or why that failed."""

_HIDDEN = re.compile(r"(.*/)?(__MACOSX/.*|\._.*)")
# Prose and tables can be valid bnet, so these go by their names.
_NO_MODEL = re.compile(
    r"(?i)(.*/)?(__MACOSX/.*|\.[^/].*|(readme|licen[cs]e|copying|citation|changelog)[^/]*)"
    r"|.*\.(cfg|md|rst|csv|tsv|xlsx?|pdf|png|svg|py|r|sh|ipynb|html|log|ya?ml|zip|gz)"
)


class _ModelFolder:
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


_Store = _ModelFolder | _Archive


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


def entries(path: files.PathLike, config: Config = None) -> dict[str, Entry]:
    """The models there, by the stems of their files. A warning names the other files."""
    path = files.as_path(path)
    data = None if path.is_dir() else files.read_bytes(path)
    with located(str(path)):
        if data is not None and not data.startswith(b"PK"):
            raise MPSimError("expected a folder or a zip archive of models")
        store = _ModelFolder(path) if data is None else _Archive(data)
        names = []
        for name in store.names():
            names.append(name)
            limits.enforce(len(names), 2 * MEMBERS, "files in an ensemble")
        names.sort(key=_natural)
        found, used = _models(store, names, read_configs(config))
        if not found:
            raise MPSimError("there is no model in it")
    if passed := [name for name in names if name not in found and name not in used]:
        tops = list(dict.fromkeys(re.sub(r"(__MACOSX/).*", r"\1", name) for name in passed))
        warn(f"{path}: passed over, as no models of the ensemble: {first_few(tops, 5)}")
    return dict(zip(stems(list(found)), found.values(), strict=True))


def _models(
    store: _Store, names: list[str], given: Configs | None
) -> tuple[dict[str, Entry], set[str]]:
    """The models by file name, and the other files that they use."""
    candidates = [name for name in names if not _NO_MODEL.fullmatch(name)]
    # Beside models at the top, folders hold other things: results, checkpoints, older versions.
    if any("/" not in name and has_model_suffix(name) for name in candidates):
        candidates = [name for name in candidates if "/" not in name]
    bnds = [name for name in candidates if _suffix(name) == ".bnd"]
    if given is not None and not bnds:
        raise MPSimError("config goes with MaBoSS's .bnd files, and there is none")
    configs = _configs(bnds, names) if given is None else {}
    states = _state_files(candidates, names)
    used = {*configs.values(), *states.values()}
    store.check_size([*candidates, *used])

    found: dict[str, Entry] = {}
    for name in candidates:
        own = given if _suffix(name) == ".bnd" else None
        reader = partial(_read, store, name, own or configs.get(name), states.get(name))
        try:
            found[name] = reader if has_model_suffix(name) else reader()
        except NotAModelError:
            continue
        except MPSimError as error:
            found[name] = error
    # An unreadable .txt or .xml is a damaged member only among models with that extension.
    kinds = {_suffix(name) for name, entry in found.items() if not isinstance(entry, MPSimError)}
    found = {name: entry for name, entry in found.items() if _suffix(name) in kinds}
    if copies := _copies(found):
        warn(f"passed over, as the same models in another format: {first_few(copies, 5)}")
    used |= set(copies)
    return {name: entry for name, entry in found.items() if name not in used}, used


def _copies(found: dict[str, Entry]) -> list[str]:
    """The files that have the stem, the rules and the speeds of another. bnet says least."""
    by_stem: dict[str, list[str]] = {}
    for name in sorted(found, key=lambda name: _suffix(name) == ".bnet"):
        by_stem.setdefault(name.rpartition(".")[0] or name, []).append(name)
    copies = []
    for names in (names for names in by_stem.values() if len(names) > 1):
        models = []
        for name in names:
            with suppress(MPSimError):  # that member fails when its turn comes
                entry = found[name]
                if isinstance(network := entry() if callable(entry) else entry, Network):
                    model = {n: r.signature for n, r in network.by_name.items()}, network.speeds
                    copies += [name] * (model in models)
                    models.append(model)
    return copies


def _configs(bnds: list[str], names: list[str]) -> dict[str, str]:
    """Each model's ``.cfg``: that of its name, or else the only one in its folder or at the top."""
    found = [name for name in names if _suffix(name) == ".cfg" and not _HIDDEN.fullmatch(name)]
    by_stem, by_folder = {name[:-4]: name for name in found}, _by_folder(found)
    configs, borrowers = {}, []
    stems_of_models = {stem for name in bnds for stem in (name[:-4], name)}
    for name in bnds:
        near = by_folder.get(_folder(name)) or by_folder.get("", [])
        if own := by_stem.get(name[:-4]) or by_stem.get(name):
            configs[name] = own
        elif len(near) == 1:
            configs[name] = near[0]
            borrowers += [name] if near[0][:-4] in stems_of_models else []
    if borrowers:
        lender = configs[borrowers[0]]
        warn(f"{lender} is the only .cfg, so it also serves {first_few(borrowers, 5)}")
    return configs


def _state_files(candidates: list[str], names: list[str]) -> dict[str, str]:
    """The table of states of each model that has a folder to itself."""
    files_of_states = {
        _folder(name): name for name in names if PurePosixPath(name).name.lower() == _STATES_FILE
    }
    return {
        models[0]: files_of_states[folder]
        for folder, models in _by_folder(filter(has_model_suffix, candidates)).items()
        if len(models) == 1 and folder in files_of_states
    }


def _folder(name: str) -> str:
    return name.rpartition("/")[0]


def _by_folder(names: Iterable[str]) -> dict[str, list[str]]:
    folders: dict[str, list[str]] = {}
    for name in names:
        folders.setdefault(_folder(name), []).append(name)
    return folders


def _read(store: _Store, name: str, config: Configs | str | None, states: str | None) -> Network:
    """``config`` is the name of a file in the store, or the contents of others."""
    configs = [(config, store.read(config))] if isinstance(config, str) else config
    network = network_from_bytes(store.read(name), name, configs=configs or ())
    if states is None:
        return network
    try:
        return _with_states(network, store.read(states), states)
    except MPSimError as error:  # a study that does not ask for them needs no states
        warn(f"{error}; {name} goes on without these states")
        return network


def _with_states(network: Network, data: bytes, name: str) -> Network:
    with located(name):
        table = read_table(name, Purpose(kind="states", words=Vocabulary(network.components)), data)
        table.pass_over_strays(network.components, name)
        table.check_names("states")
        check_partial_states(network.components, table)
    return replace(network, named_states={**network.named_states, **dict(table.rows())})


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _natural(name: str) -> tuple[list[str], str]:
    """A key that sorts ``net2`` before ``net10``."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)], name


def stems(paths: list[str]) -> list[str]:
    """Each path's stem; where several share one, the whole path."""
    short = [PurePosixPath(path).stem for path in paths]
    counts = Counter(short)
    return [
        files.legible(stem if counts[stem] == 1 else path)
        for stem, path in zip(short, paths, strict=True)
    ]
