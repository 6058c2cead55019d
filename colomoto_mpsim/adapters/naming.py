"""Names that another format or tool can hold."""

import re
import unicodedata
from collections.abc import Callable

from colomoto_mpsim.errors import warn
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.spelling import KEYWORDS

_KEYWORDS = KEYWORDS | {"none"}


def is_identifier(name: str) -> bool:
    return re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) is not None


def portable_names(
    network: Network, target: str, fits: Callable[[str], bool] = is_identifier
) -> dict[str, str]:
    """Each component's name in ``target``. A warning lists those that had to change."""

    def is_kept(name: str) -> bool:
        return fits(name) and name.lower() not in _KEYWORDS

    names = {name: name for name in network.components.names}
    taken, changed = set(names), []
    for name in [name for name in names if not is_kept(name)]:
        stem = candidate = ascii_name(name)
        count = 1
        while candidate in taken or not is_kept(candidate):
            count += 1
            candidate = f"{stem}_{count}"
        names[name] = candidate
        taken.add(candidate)
        changed.append(f"{name!r} is {candidate!r}")
    if changed:
        warn(f"{target} cannot hold some names, so there {', '.join(changed)}")
    return names


def ascii_name(name: str) -> str:
    """An identifier that resembles the name."""

    def spelt(char: str) -> str:
        title = unicodedata.name(char, "")
        if title.startswith("GREEK") and " LETTER " in title:
            return title.split()[-1].lower()
        return char if is_identifier("_" + char) else "" if unicodedata.combining(char) else "_"

    text = "".join(map(spelt, unicodedata.normalize("NFKD", name)))
    return text if text[:1].isalpha() else f"x{text}"
