"""The names of the formats, which are also the extensions of their files."""

from pathlib import PurePath
from typing import Any

from colomoto_mpsim.errors import MPSimError, excerpt, suggestion

FORMATS = {
    **dict.fromkeys(["bnet", "boolnet"], "bnet"),
    **dict.fromkeys(["sbml", "sbml-qual", "xml"], "sbml"),
    **dict.fromkeys(["ginsim", "ginml", "zginml"], "ginsim"),
    **dict.fromkeys(["primes", "pyboolnet", "json"], "primes"),
    **dict.fromkeys(["maboss", "bnd"], "maboss"),
    **dict.fromkeys(["expressions", "cellcollective"], "expressions"),
    **{name: name for name in ("booleannet", "mnet", "aeon", "gitsbe", "tabularqual")},
}


def format_named(name: Any) -> str | None:
    if name is None:
        return None
    key = str(name).strip().lower().lstrip(".")
    if key not in FORMATS:
        hint = suggestion(key, FORMATS) or f"; choose from {', '.join(FORMATS)}"
        raise MPSimError(f"unknown format {excerpt(name)}{hint}")
    return FORMATS[key]


def has_model_suffix(name: str) -> bool:
    """Whether a file's extension is one that only models have."""
    return PurePath(name).suffix.lower()[1:] in FORMATS.keys() - {"xml", "json"}
