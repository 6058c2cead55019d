"""Lists of knock-outs and knock-ins, for `screen`."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations, product

from colomoto_mpsim.aliases import Source
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.studies.ensemble import first_network

Mutant = dict[str, int]


def _extremes(model: Source, components: Iterable[str] | None) -> list[list[Mutant]]:
    known = first_network(model).components
    if components is None:
        names = list(known.grouped())
    else:
        names = [components] if isinstance(components, str) else list(components)
    known.check_distinct(names)
    return [[{known.shown(name): level} for level in (0, len(known.bits(name)))] for name in names]


@explained
def single_mutants(model: Source, components: Iterable[str] | None = None) -> list[Mutant]:
    """List the knock-out (level 0) and the knock-in (top level) of each component.

    Parameters
    ----------
    components/mutated

    Returns
    -------
    list of dict
        Two mutations for each component, to give to `screen`.

    See Also
    --------
    double_mutants : Their pairs.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.single_mutants({"a": "b", "b": "a"})
    [{'a': 0}, {'a': 1}, {'b': 0}, {'b': 1}]
    """
    return [mutant for both in _extremes(model, components) for mutant in both]


@explained
def double_mutants(model: Source, components: Iterable[str] | None = None) -> list[Mutant]:
    """List the four combinations of knock-out and knock-in of each pair of components.

    Parameters
    ----------
    components/mutated

    Returns
    -------
    list of dict
        Four mutations for each pair, to give to `screen`.

    See Also
    --------
    single_mutants : The single ones, which `Screen.synergy` needs too.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.double_mutants({"a": "b", "b": "a"})
    [{'a': 0, 'b': 0}, {'a': 0, 'b': 1}, {'a': 1, 'b': 0}, {'a': 1, 'b': 1}]
    """
    pairs = combinations(_extremes(model, components), 2)
    return [first | second for pair in pairs for first, second in product(*pair)]
