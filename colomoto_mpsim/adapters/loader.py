"""Choosing the adapter for a source."""

import os
from collections.abc import Mapping
from typing import Any

from colomoto_mpsim import files
from colomoto_mpsim.adapters import bnet, rules
from colomoto_mpsim.errors import MPSimError, excerpt, located
from colomoto_mpsim.model.network import Network


def load_network(source: Any, format: str | None = None) -> Network:
    if isinstance(source, Mapping):
        return rules.from_dict(source)
    if isinstance(source, str) and not os.path.exists(source) and set(source) & set(",\n"):
        return bnet.read(files.tidy(source))
    if isinstance(source, str | os.PathLike):
        data = files.read_bytes(source)
        with located(str(source)):
            return bnet.read(files.decode(data))
    raise MPSimError(f"cannot read a model from {excerpt(source)}")
