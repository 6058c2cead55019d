"""`Instance`: the equations with one start and one set of parameters, as LSODA solves them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from colomoto_mpsim.analyses.witness.locks import BOX
from colomoto_mpsim.engine.kinetics.equations import Equations, Floats, Parameters
from colomoto_mpsim.engine.kinetics.runs import slopes_function
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network

_TOLERANCES = {"rtol": 1e-8, "atol": 1e-10}


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """The network has no speeds. ``start`` and ``time_constants`` are in its order."""

    network: Network
    start: Mapping[str, int]
    time_constants: Mapping[str, float]
    thresholds: Mapping[tuple[str, str], float]  # by source and target
    hill: float

    def _slopes(self) -> Callable[[Floats], Floats]:
        equations = Equations.of(self.network)
        time_constants = np.array([list(self.time_constants.values())])
        thresholds = np.array([[self.thresholds[each] for each in equations.interactions]])
        return slopes_function(equations, Parameters(time_constants, thresholds, self.hill))

    def _solved(self, end: float, **options: Any) -> Any:
        from scipy.integrate import solve_ivp

        slopes = self._slopes()
        start = np.array(list(self.start.values()), float)
        return solve_ivp(
            lambda _, levels: slopes(levels),
            (0, end),
            start,
            "LSODA",
            **_TOLERANCES,
            **options,
        )

    def levels_at(self, times: Floats) -> Floats:
        """A row for each of the ``times``, which rise."""
        if times[-1] == 0:
            return np.array([list(self.start.values())], float)
        solution = self._solved(times[-1], t_eval=times)
        if not solution.success:
            raise MPSimError(f"LSODA could not reach the time {times[-1]:g}: {solution.message}")
        return np.clip(solution.y.T, 0, 1)

    def time_of_entry(self, lock: Mapping[str, int], latest: float, halt: Halt) -> float | None:
        """When the levels enter the lock's box, if they do so by then."""
        if all(self.start[name] == value for name, value in lock.items()):
            return 0.0
        positions = [self.network.components.index[name] for name in lock]
        values = np.array(list(lock.values()))

        def distance_to_box(_: float, levels: Floats) -> float:
            halt.check()
            return float(np.abs(levels[positions] - values).max() - BOX)

        vars(distance_to_box)["terminal"] = True  # which is how scipy is told to stop there
        [entries] = self._solved(latest, events=distance_to_box, t_eval=[]).t_events
        return float(entries[0]) if len(entries) else None
