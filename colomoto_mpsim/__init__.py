"""Exact, fast Most Permissive simulation of Boolean networks.

The names in ``__all__`` and the module ``colomoto_mpsim.compat`` are public. The other modules
are internal.
"""

from colomoto_mpsim._version import __version__
from colomoto_mpsim.errors import (
    LimitError,
    MissingExtraError,
    MPSimError,
    MPSimWarning,
    UnresolvedWarning,
)
from colomoto_mpsim.facade import Model, load

__all__ = [
    "LimitError",
    "MPSimError",
    "MPSimWarning",
    "MissingExtraError",
    "Model",
    "UnresolvedWarning",
    "__version__",
    "load",
]
