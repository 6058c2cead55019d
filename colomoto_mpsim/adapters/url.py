"""Models behind a URL. Nothing is taken from, or left in, any folder."""

import http.client
import posixpath
import re
import time
import urllib.parse
import urllib.request
from contextlib import suppress
from typing import Any

from colomoto_mpsim.adapters.maboss.beside import WITHOUT_CONFIG, Beside, config_names
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io import files

TIMEOUT_SECONDS = 60.0
"""How long a server may stay silent, and how long Cell Collective may take over an export."""

_DOWNLOAD_TIMEOUTS = 10
_POLL_SECONDS = 1.0
_FAULTS = (OSError, ValueError, http.client.HTTPException)


def is_url(text: str) -> bool:
    return re.match(r"(?i)(https?|ftp|file|cellcollective)://", text) is not None


def fetch(url: str) -> bytes:
    """The content at a URL, or the SBML of the Cell Collective model that it names."""
    import cellcollective

    try:
        if cellcollective.url_matches(url):
            export = cellcollective.connect(url).sbml_urls[0]
            return _exported(export, cellcollective.BASEURL_API)
        return _download(url)
    except MPSimError:
        raise
    except _FAULTS as error:
        raise MPSimError(f"cannot be downloaded: {error}") from None


def config_beside(url: str) -> Beside:
    """The ``.cfg`` at the address of a MaBoSS model, under either of its usual names."""
    parts = urllib.parse.urlsplit(url)
    folder, name = posixpath.split(parts.path)
    faults = []
    for wanted in config_names(name):
        sibling = parts._replace(path=posixpath.join(folder, wanted)).geturl()
        try:
            return Beside([(sibling, _download(sibling))])
        except _FAULTS as error:
            faults.append(f"{sibling}, which cannot be downloaded: {error}")
    return Beside(notice=f"the model is read without {faults[0]}; {WITHOUT_CONFIG}")


def _download(url: str) -> bytes:
    quoted = urllib.parse.quote(url, safe="%/:=&?~#+!$,;'@()*[]")
    deadline = time.monotonic() + _DOWNLOAD_TIMEOUTS * TIMEOUT_SECONDS
    with urllib.request.urlopen(quoted, timeout=TIMEOUT_SECONDS) as response:
        announced = int(response.headers.get("Content-Length") or 0)
        limits.enforce(announced, limits.FILE_BYTES, "bytes in a file")
        data = files.read_stream(response, limits.FILE_BYTES, deadline)
    if len(data) < announced:
        raise MPSimError("the download was cut short")
    return data


def _exported(export: str, api: str) -> bytes:
    """Cell Collective sends the SBML at once, or a ticket for when its export is ready."""
    data = _download(export)
    if not data.lstrip().startswith(b"{"):
        return data
    status = f"{api}/exports-status?ping={urllib.parse.quote(str(_field(data, 'ping')))}"
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not _field(_download(status), "data", "ping"):
        if time.monotonic() > deadline:
            raise TimeoutError(f"timed out: the export was not ready in {TIMEOUT_SECONDS:g} s")
        time.sleep(_POLL_SECONDS)
    return _download(f"{status}&download=true")


def _field(answer: bytes, *keys: str) -> Any:
    with suppress(MPSimError, LookupError, TypeError):
        value = files.parse_json(files.decode(answer, "Cell Collective's answer"))
        for key in keys:
            value = value[key]
        return value
    raise MPSimError(
        f"Cell Collective gave an unknown answer, {excerpt(answer.decode(errors='replace'))}: "
        "download the model's SBML from its page instead"
    )
