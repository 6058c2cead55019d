"""Choosing the reader for a file's content."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from colomoto_mpsim.adapters import (
    archives,
    bnet,
    cell_collective,
    dialects,
    ginsim,
    headers,
    maboss,
    pyboolnet,
    rules,
    tabular,
    unread,
    xml_text,
)
from colomoto_mpsim.adapters.lines import Line, content_lines
from colomoto_mpsim.adapters.maboss.beside import Beside, Configs
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import LimitError, MPSimError, NotAModelError, located, warn
from colomoto_mpsim.io import files
from colomoto_mpsim.model.network import Network

CONFIG_MISPLACED = "config (--config) goes with a MaBoSS .bnd, but this is {}"
PARAMETERS_MISPLACED = "parameters (--parameter) are those of a MaBoSS model, but this is {}"


class Hints(NamedTuple):
    """What is known besides the content: the file's extension, and what the user gave.

    ``beside`` looks for the configuration that lies next to the file, and ``species`` for the table
    of them.
    """

    suffix: str = ""
    wanted: str | None = None
    configs: Configs | None = None
    parameters: Mapping[str, Any] | None = None
    beside: Callable[[], Beside] = Beside
    species: Callable[[], tabular.Source | None] = lambda: None

    def expect(self, found: str) -> None:
        if self.wanted not in (None, found):
            raise MPSimError(
                f"the format {self.wanted} was asked for, but the content looks like {found}"
            )
        if self.configs and found != "maboss":
            raise MPSimError(CONFIG_MISPLACED.format(f"in the format {found}"))
        if self.parameters is not None and found != "maboss":
            raise MPSimError(PARAMETERS_MISPLACED.format(f"in the format {found}"))


def from_bytes(data: bytes, name: str, hints: Hints) -> Network:
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        if cell_collective.is_export(archives.names(data)):
            hints.expect("expressions")
            return cell_collective.read_archive(data)
        hints.expect("ginsim")
        return ginsim.read_zginml(data)
    unread.refuse_binary(data)
    if hints.suffix == ".zginml" and b"\0" in data:
        raise NotAModelError("the zip archive is damaged")
    return from_text(files.decode(data, name), hints)


def from_text(text: str, hints: Hints) -> Network:
    first = text.lstrip()[:1]
    if not first:
        raise NotAModelError("the model is empty")
    if first == "<":
        return _from_xml(text, hints)
    if first == "{":
        document = files.parse_json(text)
        unread.refuse_json(document)
        hints.expect("primes")
        return from_mapping(document)
    lines = list(content_lines(text))
    if tabular.is_transitions(lines) and hints.wanted != "bnet":
        hints.expect("tabularqual")
        return tabular.read(text, hints.species())
    if tabular.is_species(lines):
        raise NotAModelError("this is a table of species: load that of transitions beside it")
    if bnet.header_among(lines) is None:
        is_bnd = maboss.is_bnd(text)
        if not is_bnd and maboss.is_cfg(text):
            raise NotAModelError(
                "this is a MaBoSS configuration, not a model: load the .bnd, which takes the .cfg "
                "of the same name beside it, or another as config (--config)"
            )
        if is_bnd or hints.wanted == "maboss" or (hints.suffix == ".bnd" and not hints.wanted):
            return _from_bnd(text, hints)
    return _from_lines(lines, hints)


def from_mapping(mapping: Mapping[Any, Any]) -> Network:
    limits.enforce(len(mapping), limits.COMPONENTS, "components")
    return (pyboolnet.from_primes if pyboolnet.is_primes(mapping) else rules.from_dict)(mapping)


def _from_xml(text: str, hints: Hints) -> Network:
    xml = xml_text.checked(text)
    if xml.root == "sbml":
        from colomoto_mpsim.adapters import sbml  # libsbml is slow to import

        hints.expect("sbml")
        return sbml.read(xml.text)
    if xml.root not in ("gxl", "graph") or "XGMML" in xml.text.partition(">")[0]:
        raise unread.xml(xml.root, xml.text)
    hints.expect("ginsim")
    return ginsim.read_ginml(xml.text)


def _from_bnd(text: str, hints: Hints) -> Network:
    hints.expect("maboss")
    found = hints.beside() if hints.configs is None else Beside(hints.configs)
    configs = []
    for name, data in found.configs:
        with located(name):
            configs.append((name, files.decode(data, name)))
    network = maboss.read_bnd(text, configs, hints.parameters)
    if found.notice:
        warn(found.notice)
    return network


def _from_lines(all_lines: list[Line], hints: Hints) -> Network:
    lines = headers.without_header(all_lines)
    possible = dialects.formats_of(lines)
    preferred = hints.wanted or ("mnet" if hints.suffix == ".mnet" else "")
    found = preferred if preferred in possible else possible[0]
    hints.expect(found)
    unread.refuse_edge_list(all_lines)
    try:
        network = dialects.READERS[found](lines)
    except LimitError:
        raise
    except MPSimError as error:
        if dialects.is_marked(lines):
            raise
        fault = error if dialects.look_like_rules(lines) else NotAModelError(error)
        raise unread.text(lines) or fault from None
    if len(lines) == len(all_lines):
        headers.warn_of_doubt(lines, network)
    return network
