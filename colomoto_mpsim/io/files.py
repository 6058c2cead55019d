"""Reading text as people save it, and writing files whole or not at all."""

import io
import json
import math
import os
import platform
import re
import secrets
import shutil
import time
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import urlsplit

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, NotAModelError, excerpt, located, suggestion, warn

PathLike = str | os.PathLike[str]

_PIECE_BYTES = 2**18
_DRAFT_SECONDS = 600  # a draft that has not grown for so long has lost its writer
_PAUSES = (0.01, 0.03, 0.1, 0.3, 1)  # seconds between attempts to replace a file that is in use
# Latin-1 comes last: any bytes are valid in it, so the library never gets to its own guesses.
_WESTERN = ("windows-1252", "latin-1")


def last_name(path: PathLike) -> str:
    """The name of a file or a folder, without its place. A URL loses its query, too."""
    text = str(path)
    name = os.path.basename(os.path.abspath(urlsplit(text).path if "://" in text else text))
    return legible(name)


def legible(name: str) -> str:
    """A file's name, with any bytes that are not UTF-8 spelt out."""
    return re.sub("[\udc80-\udcff]", lambda byte: f"\\x{ord(byte[0]) & 255:x}", name)


def as_path(path: PathLike) -> Path:
    """A user's path, with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise MPSimError(f"expected a path, not {excerpt(path)}")
    return Path(os.path.expanduser(path))


def read_bytes(path: PathLike, limit: int | None = None) -> bytes:
    """The content of a file of at most ``limit`` bytes (`limits.FILE_BYTES` by default)."""
    limit = limits.FILE_BYTES if limit is None else limit
    with opened(path) as stream:
        limits.enforce(os.fstat(stream.fileno()).st_size, limit, "bytes in a file")
        return read_stream(stream, limit)


@contextmanager
def opened(path: PathLike) -> Iterator[io.BufferedReader]:
    """A file to read. Whatever goes wrong while it is open names it."""
    path = as_path(path)
    with located(str(path)):
        try:
            with path.open("rb") as stream:
                yield stream
        except FileNotFoundError:
            raise MPSimError(f"no such file{suggestion(path.name, siblings(path))}") from None
        except OSError as error:
            raise MPSimError(f"cannot be read: {error.strerror}") from None


def read_stream(stream: io.BufferedIOBase, limit: int, deadline: float = math.inf) -> bytes:
    """What is left of a stream, in pieces: one ``read(limit)`` would reserve that much memory."""
    content = io.BytesIO()
    while piece := stream.read1(_PIECE_BYTES):
        content.write(piece)
        limits.enforce(content.tell(), limit, "bytes in a file")
        if time.monotonic() > deadline:
            raise TimeoutError("timed out: it comes too slowly")
    return content.getvalue()


def siblings(path: Path) -> list[str]:
    """The names in the folder of a path, if that can be listed."""
    try:
        return os.listdir(path.parent)
    except OSError:
        return []


def decode(data: bytes, name: str) -> str:
    """The text of the file ``name``, with a warning if its encoding was guessed."""
    text, doubt = text_and_doubt(data)
    if doubt:
        warn(f"{name}: {doubt}")
    return text


def text_and_doubt(data: bytes) -> tuple[str, str]:
    """Text, passed through `tidy`; and the words of a warning, if it was not Unicode.

    The encodings are tried in order: Unicode, any that XML declares, and Western European.
    """
    from bs4.dammit import EncodingDetector, UnicodeDammit

    if not data:  # the library would log a complaint
        return "", ""
    unicode = json.detect_encoding(data)  # UTF-8, unless the first bytes show UTF-16 or UTF-32
    declared = EncodingDetector.find_declared_encoding(data) or "utf-8"
    found = UnicodeDammit(data, user_encodings=[unicode, declared, *_WESTERN])
    text = tidy(found.unicode_markup or "")
    # Wide text has NUL bytes too, but they are not decoded to control characters.
    if b"\0" in data and (control := re.search(r"[\x00-\x08]", text)):
        line = text.count("\n", 0, control.start()) + 1
        raise NotAModelError(
            f"not a text file: line {line} holds a NUL byte. If this is damaged UTF-16, "
            "save it as UTF-8"
        )
    if found.original_encoding == declared or found.original_encoding not in _WESTERN:
        return text, ""
    words = re.split(r"""[ \t\n,;"'<>]""", text)
    example = next((word for word in words if not word.isascii()), "")
    return text, (
        "this is not UTF-8, so its encoding was guessed as Western European. "
        f"If words such as {excerpt(example)} are garbled, save it as UTF-8"
    )


def tidy(text: str) -> str:
    """Text with no byte-order mark, with ``\\n`` line ends and with composed accents."""
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def parse_json(text: str) -> Any:
    """JSON in which no object repeats a key, since one of the two values would be lost."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise MPSimError(f"the key {excerpt(key)} is given more than once")
        return mapping

    # The parser recurses, and mpbn raises Python's limit on that past what the stack can hold.
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text)):
        depth += 1 if bracket in "[{" else -1
        limits.enforce(depth, limits.JSON_NESTING, "nested brackets in JSON")
    try:
        return json.loads(text, object_pairs_hook=unique)
    except MPSimError:
        raise
    except ValueError as error:
        raise MPSimError(f"invalid JSON: {error}") from None


@contextmanager
def atomic_writer(path: PathLike) -> Iterator[BinaryIO]:
    """A binary stream whose content replaces ``path`` only once it is complete."""
    path = as_path(path)
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as stream:
                yield stream
        else:
            yield from _write_then_replace(Path(os.path.realpath(path)))
    except OSError as error:
        raise MPSimError(f"{path}: cannot be written: {error.strerror or error}") from None


def _draft_of(path: Path) -> Path:
    return path.with_name(f".mpsim-{secrets.token_hex(6)}-{_host()}-{os.getpid()}.part")


def _host() -> int:
    return zlib.crc32(platform.node().encode(errors="replace"))


def remove_drafts(folder: Path) -> None:
    """Those that a killed process left. Another machine's may be in use, unless it is old."""
    import psutil

    for draft in folder.glob(".mpsim-*.part"):
        with suppress(OSError):
            is_in_use = False
            if owner := re.search(r"-(\d+)-(\d{1,9})\.part$", draft.name):
                is_new = time.time() - draft.stat().st_mtime < _DRAFT_SECONDS
                is_in_use = is_new and (
                    int(owner[1]) != _host() or psutil.pid_exists(int(owner[2]))
                )
            if not is_in_use:
                draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while another process reads the file."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, path)
        time.sleep(pause)
    os.replace(draft, path)


def _write_then_replace(path: Path) -> Iterator[BinaryIO]:
    draft = _draft_of(path)
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text through `atomic_writer`."""
    with atomic_writer(path) as stream:
        stream.write(text.encode(errors="backslashreplace"))


def write_if_absent(path: Path, text: str) -> None:
    """Write a whole file, unless there is one. Of several processes that try, one does."""
    draft = _draft_of(path)
    write_text(draft, text)
    try:
        os.link(draft, path)
    except OSError:  # it exists, or this file system has no hard links
        if not path.exists():
            write_text(path, text)
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: PathLike) -> None:
    """Refuse, before any long work, an output path that is bound to fail."""
    path = as_path(path)
    if path.is_dir():
        raise MPSimError(f"{path}: cannot be written: it is a folder")
    if not path.parent.is_dir():
        raise MPSimError(f"{path}: cannot be written: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise MPSimError(f"{path}: cannot be written: permission denied")
