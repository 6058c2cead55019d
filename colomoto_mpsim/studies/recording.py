"""The decorator by which an analysis leaves its call on its result."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from colomoto_mpsim.facade.model import load
from colomoto_mpsim.results.repeat.calls import call_and_record
from colomoto_mpsim.studies.ensemble import Ensemble, is_ensemble

_Analysis = TypeVar("_Analysis", bound=Callable[..., Any])


def recorded(analysis: _Analysis) -> _Analysis:
    """Have the result of a public analysis remember its call, so that its report can repeat it.

    The first argument is the ``model``. It is loaded here, so that the record has its hash.
    """
    signature = inspect.signature(analysis)

    @wraps(analysis)
    def recording(*arguments: Any, **keywords: Any) -> Any:
        try:
            bound = signature.bind(*arguments, **keywords)
        except TypeError:
            return analysis(*arguments, **keywords)  # for Python's own message, which names it
        source = bound.arguments["model"]
        bound.arguments["model"] = Ensemble(source) if is_ensemble(source) else load(source)
        return call_and_record(analysis, bound)

    return cast(_Analysis, recording)
