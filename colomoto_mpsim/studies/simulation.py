"""`simulate` for an ensemble: a study with one axis."""

from typing import Any

from colomoto_mpsim.engine.law.dynamics import Dynamics
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.studies.conditions import read_conditions
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.ensemble import Ensemble
from colomoto_mpsim.studies.runner import Study
from colomoto_mpsim.studies.sampling import Sampling
from colomoto_mpsim.studies.treatments import read_treatments


def simulate_ensemble(
    ensemble: Any,
    init: Any,
    default: Any,
    dynamics: Dynamics,
    sampling: Sampling,
    readouts: Any = None,
) -> EnsemblePropensities:
    """Simulate each member of an `Ensemble`, or of the folder or zip at that path."""
    axes = read_conditions(None), read_treatments([]), {dynamics.name: dynamics}
    design = Design(Ensemble(ensemble), init, default, *axes, sampling, readouts)
    return EnsemblePropensities(Study(design).run(), design.metadata)
