"""Records keep a kernel's related fields together, under their names."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Record = Any


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def blank(dtype: np.dtype[Any]) -> Record:
    return np.zeros(1, dtype)[0]


def copied(records: Array) -> Array:
    """As bytes, since numpy copies records a field at a time."""
    return np.frombuffer(bytearray(records.tobytes()), records.dtype)
