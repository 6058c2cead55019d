"""Choosing the adapter for a source: an object, a path, a URL or a model's text."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from colomoto_mpsim.adapters import (
    aeon,
    biolqm,
    bnet,
    cell_collective,
    content,
    maboss,
    minibn,
    pyboolnet,
    sbml_writer,
    tabular,
    url,
)
from colomoto_mpsim.adapters.content import Hints
from colomoto_mpsim.adapters.formats import FORMATS, format_named, has_model_suffix
from colomoto_mpsim.adapters.maboss.beside import WITHOUT_CONFIG, Beside, Configs, config_beside
from colomoto_mpsim.adapters.rules import INITIAL_STATE
from colomoto_mpsim.common import limits
from colomoto_mpsim.common.wording import joined
from colomoto_mpsim.errors import MPSimError, NotAModelError, excerpt, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.network import Network, Provenance

Config = files.PathLike | Sequence[files.PathLike] | None
Parameters = Mapping[str, float] | None

_OBJECTS: list[tuple[Callable[[Any], bool], Callable[[Any], Network]]] = [
    (minibn.is_network, minibn.read),
    (maboss.is_ensemble, maboss.refuse_ensemble),
    (lambda source: isinstance(source, Mapping), content.from_mapping),
    (aeon.is_network, aeon.from_network),
    (biolqm.is_model, biolqm.read),
]


def load_network(
    source: Any, format: str | None = None, config: Config = None, parameters: Parameters = None
) -> Network:
    is_empty = isinstance(parameters, Mapping) and not parameters
    hints = Hints(wanted=format_named(format), parameters=None if is_empty else parameters)
    if isinstance(source, str | os.PathLike):
        return _from_name_or_text(source, hints._replace(configs=read_configs(config)))
    if config is not None:
        raise MPSimError(content.CONFIG_MISPLACED.format(f"a {type(source).__name__}"))
    if maboss.is_simulation(source):
        return maboss.from_simulation(source, hints.parameters)
    if hints.parameters is not None:
        raise MPSimError(content.PARAMETERS_MISPLACED.format(f"a {type(source).__name__}"))
    for fits, read in _OBJECTS:
        if fits(source):
            return read(source)
    raise MPSimError(
        f"cannot read a model from the {type(source).__name__} {excerpt(source)}: give a path, "
        "a URL, a model's text, a dict of rules, or a minibn, mpbn, AEON, MaBoSS, bioLQM or "
        "GINsim object"
    )


def network_from_bytes(
    data: bytes, name: str, format: str | None = None, configs: Configs = ()
) -> Network:
    """Read the content of the file ``name``. ``configs`` are a MaBoSS model's, with their names.

    A file that is no model, and is not named as one, raises `NotAModelError`.
    """
    # The notice names no file, so that it shows once however many members it is about.
    notice = "" if configs else f"a member's .bnd is read with no .cfg, {WITHOUT_CONFIG}"
    hints = Hints(wanted=format_named(format), beside=partial(Beside, configs, notice))
    return _from_file(data, name, hints)


def _from_file(data: bytes, name: str, hints: Hints) -> Network:
    with located(name):
        try:
            network = content.from_bytes(
                data, name, hints._replace(suffix=PurePath(name).suffix.lower())
            )
        except NotAModelError as error:
            raise (MPSimError(error) if has_model_suffix(name) else error) from None
    return replace(network, provenance=Provenance(files.last_name(name)))


def _from_name_or_text(source: files.PathLike, hints: Hints) -> Network:
    if isinstance(source, str) and not os.path.exists(source):
        if source.lower().startswith("pyboolnet:"):
            source = pyboolnet.repository_file(source.partition(":")[2])
        elif _is_text(source) and not url.is_url(source.strip()):
            limits.enforce(len(source), limits.FILE_BYTES, "characters in a model's text")
            return content.from_text(files.tidy(source), hints)
    if not _is_url(source) and (folder := cell_collective.folder_in(files.as_path(source))):
        with located(str(source)):
            hints.expect("expressions")
            network = cell_collective.read_folder(folder)
        return replace(network, provenance=Provenance(files.last_name(source)))
    hints = hints._replace(beside=partial(_beside, source))
    if not _is_url(source):
        hints = hints._replace(species=partial(tabular.species_beside, source))
    return _from_file(_read(source), str(source), hints)


def _is_text(source: str) -> bool:
    """Whether a string that names no file is a model's text, rather than a misspelt path."""
    if "\n" in source or "\r" in source or source.lstrip().startswith(("<", "{")):
        return True
    suffix = source.rpartition(".")[2].lower()
    is_path = suffix in [*FORMATS, "txt", "cfg", "csv"] or re.search(r"[/\\]", source)
    return not source.strip() or (not is_path and bool(re.search(r",|<-|=|^\$\w+:", source)))


def _is_url(source: files.PathLike) -> bool:
    return isinstance(source, str) and url.is_url(source.strip())


def _read(source: files.PathLike) -> bytes:
    if not _is_url(source):
        return files.read_bytes(source)
    with located(str(source)):
        return url.fetch(str(source).strip())


def read_configs(config: Config) -> Configs | None:
    if config is None:
        return None
    is_several = isinstance(config, Iterable) and not isinstance(config, str | bytes | Mapping)
    paths: Any = config if is_several else [config]
    with located("config"):
        return [(str(path), _read(path)) for path in paths]


def _beside(source: files.PathLike) -> Beside:
    if _is_url(source):
        return url.config_beside(str(source).strip())
    with located("config"):
        return config_beside(source)


def save_network(network: Network, path: files.PathLike, format: str | None = None) -> str:
    """Write a model. Returns the format that it was written in."""
    suffix = files.as_path(path).suffix.lower().lstrip(".")
    wanted = format_named(format) or FORMATS.get(suffix)
    if wanted == "maboss":
        maboss.save_bnd(network, path)
    elif wanted in ("bnet", "sbml"):
        files.write_text(path, (bnet.write if wanted == "bnet" else sbml_writer.write)(network))
    else:
        raise MPSimError(
            f"{path}: a model is saved as .bnet or .sbml, or as MaBoSS's .bnd; "
            "or give format='bnet'"
        )
    is_of_species = network.default_init is None and INITIAL_STATE in network.named_states
    lost = [*network.unread, *["initial levels"] * (wanted == "bnet" and is_of_species)]
    if lost:
        warn(f"{path} is saved without the {joined(lost)} of the file that the model was read from")
    return wanted
