"""MaBoSS models: ``.bnd`` and ``.cfg`` files, and live pyMaBoSS simulations."""

from colomoto_mpsim.adapters.maboss.bnd import is_bnd
from colomoto_mpsim.adapters.maboss.cfg import is_cfg
from colomoto_mpsim.adapters.maboss.live import (
    from_simulation,
    is_ensemble,
    is_simulation,
    refuse_ensemble,
    to_maboss,
)
from colomoto_mpsim.adapters.maboss.reader import read_bnd
from colomoto_mpsim.adapters.maboss.writer import maboss_names, save_bnd

__all__ = [
    "from_simulation",
    "is_bnd",
    "is_cfg",
    "is_ensemble",
    "is_simulation",
    "maboss_names",
    "read_bnd",
    "refuse_ensemble",
    "save_bnd",
    "to_maboss",
]
