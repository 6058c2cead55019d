"""Reading a saved result back."""

from typing import get_args

from colomoto_mpsim.analyses.compare.result import Comparison
from colomoto_mpsim.analyses.explain.result import Explanation
from colomoto_mpsim.analyses.profile.result import DepthProfile
from colomoto_mpsim.analyses.screen.result import Screen
from colomoto_mpsim.analyses.search.result import Search
from colomoto_mpsim.analyses.timecourse.result import Timecourse
from colomoto_mpsim.analyses.timescales.result import Timescales
from colomoto_mpsim.analyses.trajectories.result import Trajectories
from colomoto_mpsim.analyses.validate.result import Validation
from colomoto_mpsim.analyses.witness.result import Witness
from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.results.ensemble import EnsemblePropensities
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.storage import documents

Saved = (
    Propensities
    | Screen
    | DepthProfile
    | Comparison
    | Trajectories
    | Timecourse
    | Timescales
    | EnsemblePropensities
    | Validation
    | Search
    | Explanation
    | Witness
)


def load_result(path: PathLike) -> Saved:
    """Open a result that ``save`` wrote as JSON, in this release or an earlier one.

    Parameters
    ----------
    path
        The file. A table or a report cannot be read back.

    Returns
    -------
    object
        A result of the class that was saved, such as `Propensities` or `Screen`.

    See Also
    --------
    Propensities.save : Write a result.
    load : Read a model.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.solve({"x": "!x"}, []).save("blinker.json")
    >>> mpsim.load_result("blinker.json").attractors
    [{'x': '*'}]
    """
    with documents.opened(path) as document:
        for kind in get_args(Saved):
            if document["kind"] == kind._kind:
                result = kind._from_content(document)
                result._restore_given(document, path)
                return result
        raise MPSimError(f"holds a {excerpt(document['kind'])}, not a result")
