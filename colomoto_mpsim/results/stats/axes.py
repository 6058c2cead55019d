"""The axes of every array of figures, by name."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Places = Sequence[int] | NDArray[np.intp]


class Axis(IntEnum):
    """Each is an ``axis=`` for numpy. Sums and selections keep it, with one place.

    They count from the end, so an array may leave out leading axes that have one place.
    """

    MEMBER = -5
    CONDITION = -4
    MUTANT = -3  # the wild type has the first place
    VARIANT = -2  # what a result puts side by side: dynamics, or depths, simulators or times
    ROW = -1  # the read-outs, phenotypes, fates or attractors that a table is about

    @property
    def column(self) -> str:
        """The title of its column in a table."""
        return "dynamics" if self is Axis.VARIANT else self.name.lower()


def wild_type(values: Array) -> Array:
    return values.take([0], Axis.MUTANT)


def mutants(values: Array) -> Array:
    """Every place but the wild type's."""
    return np.delete(values, 0, Axis.MUTANT)


def side_by_side(values: Array) -> Array:
    """The figures of one case as a matrix, by dynamics and then by row."""
    return values.reshape(values.shape[Axis.VARIANT :])
