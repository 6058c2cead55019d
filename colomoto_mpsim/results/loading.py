"""Reading a saved result back."""

from colomoto_mpsim.errors import MPSimError, excerpt
from colomoto_mpsim.files import PathLike
from colomoto_mpsim.results import documents
from colomoto_mpsim.results.profile import DepthProfile
from colomoto_mpsim.results.propensities import Propensities
from colomoto_mpsim.results.screen import Screen


def load_result(path: PathLike) -> Propensities | Screen | DepthProfile:
    """Open a result that ``save`` wrote as JSON, in this release or an earlier one."""
    with documents.opened(path) as document:
        for kind in (Propensities, Screen, DepthProfile):
            if document["kind"] == kind._kind:
                return kind._from_content(document)
        raise MPSimError(f"holds a {excerpt(document['kind'])}, not a result")
