"""`Model`'s ways out as functions of any source, as the other CoLoMoTo tools have them."""

from collections.abc import Mapping
from typing import Any

from colomoto_mpsim.aliases import Init, Source
from colomoto_mpsim.facade.model import RANDOM, load
from colomoto_mpsim.io.files import PathLike


def to_minibn(model: Source) -> Any:
    """See `Model.to_minibn`."""
    return load(model).to_minibn()


def to_mpbn(model: Source) -> Any:
    """See `Model.to_mpbn`."""
    return load(model).to_mpbn()


def to_pyboolnet(model: Source) -> dict[str, list[list[dict[str, int]]]]:
    """See `Model.to_pyboolnet`."""
    return load(model).to_pyboolnet()


def to_maboss(model: Source, init: Init = RANDOM, *, default: int | str = 0) -> Any:
    """See `Model.to_maboss`."""
    return load(model).to_maboss(init, default=default)


def to_biolqm(model: Source) -> Any:
    """See `Model.to_biolqm`."""
    return load(model).to_biolqm()


def save(model: Source, path: PathLike, format: str | None = None) -> None:
    """See `Model.save`."""
    load(model).save(path, format)


def to_subspace(attractor: Mapping[str, Any]) -> dict[str, int]:
    """An attractor as PyBoolNet writes a subspace: a plain dict without the free components.

    Examples
    --------
    >>> to_subspace({"a": 1, "b": "*"})
    {'a': 1}
    """
    return {name: value for name, value in attractor.items() if value != "*"}
