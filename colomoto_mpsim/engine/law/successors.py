"""The transitions from one configuration, listed space by space."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from colomoto_mpsim.engine.kernels.jit import require_compiler
from colomoto_mpsim.engine.kernels.law import Law
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.plain.spaces import visit_space
from colomoto_mpsim.engine.kernels.plain.work import new_workspace
from colomoto_mpsim.engine.threads import Halt


def flip_sets(wiring: Wiring, law: Law, x: NDArray[np.uint8]) -> Iterator[list[int]]:
    """Each flip set once, at the law's greatest depth."""
    require_compiler()
    work, first = new_workspace(wiring, law, Halt().flag), True
    work.cells["value"] = x
    while visit_space(wiring, law, work, first):
        first = False
        free, forced = work.cells["free"], work.cells["forced"]
        irreversible, loose = (
            np.flatnonzero(forced).tolist(),
            np.flatnonzero(free > forced).tolist(),
        )
        for size in range(0 if irreversible else 1, len(loose) + 1):
            for chosen in combinations(loose, size):
                yield [*irreversible, *chosen]
