"""XML checked against the limits, before any parser that builds a tree or reads a DTD sees it."""

import re
from typing import Any, NamedTuple
from xml.parsers import expat

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import LimitError, MPSimError, NotAModelError

_PROLOG = re.compile(r"\s*(<\?xml\s[^>]*>)?")
_HTML = re.compile(
    r"(?is)(\s|<\?.*?\?>|<!--.*?-->)*+<(!doctype\s+html|(html|head|body|title|h1|div|p)[\s>])"
)


class Xml(NamedTuple):
    """The root's name, and the root element as text, on its own lines and with no entity."""

    root: str
    text: str


class _Scan:
    def __init__(self, data: bytes) -> None:
        self.entities: dict[str, str] = {}
        self.root, self.offset = "", 0
        self._depth = self._elements = 0
        self._data = data
        self._parser = expat.ParserCreate("utf-8")
        self._parser.EntityDeclHandler = self._entity
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.Parse(data, True)

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        if is_parameter or value is None or set(value) & set("<&\"'"):
            raise LimitError(f"the XML entity {name!r} is refused: only plain text is allowed")
        self.entities[name] = value
        limits.enforce(len(self.entities), limits.XML_ENTITIES, "XML entities")
        expanded = len(value) * self._data.count(f"&{name};".encode())
        room = limits.FILE_BYTES // limits.XML_ENTITIES
        limits.enforce(expanded, room, "characters from one XML entity")

    def _start(self, name: str, attributes: Any) -> None:
        if not self.root:
            self.root, self.offset = name.rpartition(":")[2], self._parser.CurrentByteIndex
        self._depth += 1
        self._elements += 1
        limits.enforce(self._depth, limits.XML_NESTING, "nested XML elements")
        limits.enforce(self._elements, limits.XML_ELEMENTS, "XML elements")

    def _end(self, name: str) -> None:
        self._depth -= 1


def checked(text: str) -> Xml:
    if _HTML.match(text[:20_000]):
        raise NotAModelError("this is an HTML page, not a model: download the raw file instead")
    data = _PROLOG.sub(lambda m: "\n" * m[0].count("\n"), text, 1).encode(errors="replace")
    try:
        scan = _Scan(data)
    except expat.ExpatError as error:
        raise MPSimError(f"the XML is malformed or cut short: {error}") from None
    body = "\n" * data.count(b"\n", 0, scan.offset) + data[scan.offset :].decode()
    if scan.entities:
        body = re.sub(r"&([^&;\s]+);", lambda m: scan.entities.get(m[1], m[0]), body)
    return Xml(scan.root, body)
