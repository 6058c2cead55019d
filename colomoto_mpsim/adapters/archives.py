"""The few members that matter in a zip archive that holds one model."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Container, Iterator
from contextlib import contextmanager

from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError

_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError),
    *(OSError, RuntimeError, ValueError, OverflowError),
)


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except MPSimError:
        raise
    except _FAULTS as error:
        raise MPSimError(f"the zip archive is damaged or truncated: {error}") from None


def last_part(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def names(data: bytes) -> list[str]:
    with _opened(data) as archive:
        return archive.namelist()


def members(data: bytes, wanted: Container[str]) -> dict[str, bytes]:
    """The content of the ``wanted`` members, by the last part of their name."""
    found, size = {}, 0
    with _opened(data) as archive:
        for member in archive.infolist():
            name = last_part(member.filename)
            if name in wanted and name not in found:
                size += member.file_size
                limits.enforce(size, limits.FILE_BYTES, "bytes unzipped")
                with archive.open(member) as stream:
                    found[name] = stream.read(member.file_size + 1)
    return found
