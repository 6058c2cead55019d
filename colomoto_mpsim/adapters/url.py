"""Models behind a URL, through ``colomoto_jupyter``."""

import http.client
import os
import re
import urllib.parse
import urllib.request
from contextlib import suppress
from typing import Any

from colomoto_mpsim import files, limits
from colomoto_mpsim.errors import MPSimError

_TIMEOUT_SECONDS = 60


def is_url(text: str) -> bool:
    return re.match(r"(?i)(https?|ftp|file|cellcollective)://", text) is not None


def fetch(url: str) -> bytes:
    """The content at a URL. It is never taken from, or left in, the current folder."""
    from colomoto_jupyter import io

    fetched: list[bytes] = []

    def retrieve(address: str, filename: str) -> tuple[str, Any]:
        with suppress(OSError):
            os.unlink(filename)
        quoted = urllib.parse.quote(address, safe="%/:=&?~#+!$,;'@()*[]")
        with urllib.request.urlopen(quoted, timeout=_TIMEOUT_SECONDS) as response:
            announced = int(response.headers.get("Content-Length") or 0)
            limits.enforce(announced, limits.FILE_BYTES, "bytes in a file")
            fetched.append(response.read(limits.FILE_BYTES + 1))
        limits.enforce(len(fetched[0]), limits.FILE_BYTES, "bytes in a file")
        if len(fetched[0]) < announced:
            raise MPSimError("the download was cut short")
        return filename, None

    try:
        if io.cellcollective.url_matches(url):
            return files.read_bytes(io.ensure_localfile(url))
        io.download(url, retrieve=retrieve)
    except MPSimError:
        raise
    except (OSError, ValueError, AssertionError, http.client.HTTPException) as error:
        raise MPSimError(f"cannot be downloaded: {error}") from None
    return fetched[0]
