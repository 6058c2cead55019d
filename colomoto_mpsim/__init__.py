"""Exact, fast Most Permissive simulation of Boolean networks.

The names in ``__all__`` and the module ``colomoto_mpsim.compat`` are public. The other modules
are internal.
"""

from colomoto_mpsim._version import __version__
from colomoto_mpsim.aliases import (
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
from colomoto_mpsim.analyses.compare.call import compare
from colomoto_mpsim.analyses.compare.result import Comparison
from colomoto_mpsim.analyses.explain.call import explain
from colomoto_mpsim.analyses.explain.result import Explanation, Route
from colomoto_mpsim.analyses.loading import load_result
from colomoto_mpsim.analyses.profile.call import depth_profile
from colomoto_mpsim.analyses.profile.result import DepthProfile
from colomoto_mpsim.analyses.screen.call import screen
from colomoto_mpsim.analyses.screen.mutants import double_mutants, single_mutants
from colomoto_mpsim.analyses.screen.result import Screen
from colomoto_mpsim.analyses.search.call import search
from colomoto_mpsim.analyses.search.result import Search
from colomoto_mpsim.analyses.simulate import simulate, solve
from colomoto_mpsim.analyses.timecourse.call import timecourse
from colomoto_mpsim.analyses.timecourse.result import Timecourse
from colomoto_mpsim.analyses.timescales.call import timescales
from colomoto_mpsim.analyses.timescales.result import Timescales
from colomoto_mpsim.analyses.trajectories.call import successors, trajectories
from colomoto_mpsim.analyses.trajectories.result import Trajectories
from colomoto_mpsim.analyses.validate.call import validate
from colomoto_mpsim.analyses.validate.result import Validation
from colomoto_mpsim.analyses.witness.call import witness
from colomoto_mpsim.analyses.witness.result import Witness
from colomoto_mpsim.common.progress import in_notebook as _in_notebook
from colomoto_mpsim.engine.kinetics.law import Kinetics
from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.errors import (
    LimitError,
    MissingExtraError,
    MPSimError,
    MPSimWarning,
    UnresolvedWarning,
)
from colomoto_mpsim.facade.exports import (
    save,
    to_biolqm,
    to_ginsim_state,
    to_maboss,
    to_minibn,
    to_mpbn,
    to_pyboolnet,
    to_subspace,
)
from colomoto_mpsim.facade.model import Model, load
from colomoto_mpsim.model.readouts import Score
from colomoto_mpsim.model.tables.sheet import Sheet
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.studies.ensemble import Ensemble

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

if _in_notebook():
    from colomoto_mpsim.facade.notebook import install_menu as _install_menu

    _install_menu()
