# The public names. lazy_loader reads this file, and needs its imports to be relative.

from ._version import __version__
from .aliases import (
    Depth,
    DynamicsList,
    Expectations,
    Init,
    Mutation,
    Phenotypes,
    Rates,
    Readouts,
    Source,
    Speeds,
    Time,
)
from .analyses.compare.call import compare
from .analyses.compare.result import Comparison
from .analyses.explain.call import explain
from .analyses.explain.result import Explanation, Route
from .analyses.loading import load_result
from .analyses.profile.call import depth_profile
from .analyses.profile.result import DepthProfile
from .analyses.screen.call import screen
from .analyses.screen.mutants import double_mutants, single_mutants
from .analyses.screen.result import Screen
from .analyses.search.call import search
from .analyses.search.result import Search
from .analyses.simulate import simulate, solve
from .analyses.timecourse.call import timecourse
from .analyses.timecourse.result import Timecourse
from .analyses.timescales.call import timescales
from .analyses.timescales.result import Timescales
from .analyses.trajectories.call import successors, trajectories
from .analyses.trajectories.result import Trajectories
from .analyses.validate.call import validate
from .analyses.validate.result import Validation
from .analyses.witness.call import witness
from .analyses.witness.result import Witness
from .engine.kinetics.law import Kinetics
from .engine.law.dynamics import Dynamics
from .errors import (
    LimitError,
    MissingExtraError,
    MPSimError,
    MPSimWarning,
    UnresolvedWarning,
)
from .facade.exports import (
    save,
    to_biolqm,
    to_ginsim_state,
    to_maboss,
    to_minibn,
    to_mpbn,
    to_pyboolnet,
    to_subspace,
)
from .facade.model import Model, load
from .model.readouts import Score
from .model.tables.sheet import Sheet
from .results.ensemble import EnsemblePropensities
from .results.propensities import Propensities
from .studies.ensemble import Ensemble

__all__ = [
    "Comparison",
    "Depth",
    "DepthProfile",
    "Dynamics",
    "DynamicsList",
    "Ensemble",
    "EnsemblePropensities",
    "Expectations",
    "Explanation",
    "Init",
    "Kinetics",
    "LimitError",
    "MPSimError",
    "MPSimWarning",
    "MissingExtraError",
    "Model",
    "Mutation",
    "Phenotypes",
    "Propensities",
    "Rates",
    "Readouts",
    "Route",
    "Score",
    "Screen",
    "Search",
    "Sheet",
    "Source",
    "Speeds",
    "Time",
    "Timecourse",
    "Timescales",
    "Trajectories",
    "UnresolvedWarning",
    "Validation",
    "Witness",
    "__version__",
    "compare",
    "depth_profile",
    "double_mutants",
    "explain",
    "load",
    "load_result",
    "save",
    "screen",
    "search",
    "simulate",
    "single_mutants",
    "solve",
    "successors",
    "timecourse",
    "timescales",
    "to_biolqm",
    "to_ginsim_state",
    "to_maboss",
    "to_minibn",
    "to_mpbn",
    "to_pyboolnet",
    "to_subspace",
    "trajectories",
    "validate",
    "witness",
]
