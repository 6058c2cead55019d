"""Exact, fast Most Permissive simulation of Boolean networks.

The names in ``__all__`` and the module ``colomoto_mpsim.compat`` are public. The other modules
are internal.
"""

from colomoto_mpsim._version import __version__
from colomoto_mpsim.analyses.mutants import double_mutants, single_mutants
from colomoto_mpsim.analyses.profile import depth_profile
from colomoto_mpsim.analyses.screen import screen
from colomoto_mpsim.analyses.simulate import simulate
from colomoto_mpsim.analyses.solve import solve
from colomoto_mpsim.analyses.walks import successors, trajectories
from colomoto_mpsim.engine.dynamics import Dynamics
from colomoto_mpsim.errors import (
    LimitError,
    MissingExtraError,
    MPSimError,
    MPSimWarning,
    UnresolvedWarning,
)
from colomoto_mpsim.facade import Model, load
from colomoto_mpsim.results.loading import load_result
from colomoto_mpsim.results.profile import DepthProfile
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.screen import Screen
from colomoto_mpsim.results.trajectories import Trajectories

__all__ = [
    "DepthProfile",
    "Dynamics",
    "LimitError",
    "MPSimError",
    "MPSimWarning",
    "MissingExtraError",
    "Model",
    "Propensities",
    "Screen",
    "Trajectories",
    "UnresolvedWarning",
    "__version__",
    "depth_profile",
    "double_mutants",
    "load",
    "load_result",
    "screen",
    "simulate",
    "single_mutants",
    "solve",
    "successors",
    "trajectories",
]
