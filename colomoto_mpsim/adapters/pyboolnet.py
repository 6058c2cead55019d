"""PyBoolNet's primes and its repository. PyBoolNet itself is not imported: that prints warnings."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from colomoto_mpsim.adapters.naming import portable_names
from colomoto_mpsim.adapters.rules import checked_name, with_inputs
from colomoto_mpsim.errors import MPSimError, excerpt, located, missing_extra, suggestion
from colomoto_mpsim.model.formula import Formula, conjunction, disjunction, literal, negation
from colomoto_mpsim.model.implicants import prime_implicants
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import compile_rule

Primes = dict[str, list[list[dict[str, int]]]]


def is_primes(mapping: Mapping[Any, Any]) -> bool:
    return any(isinstance(value, list | tuple) for value in mapping.values())


def from_primes(primes: Mapping[Any, Any]) -> Network:
    formulas, zeros = {}, {}
    for key, sides in primes.items():
        with located(f"primes of {excerpt(key)}"):
            if not isinstance(sides, list | tuple) or len(sides) != 2:
                raise MPSimError("expected [implicants of 0, implicants of 1]")
            if (name := checked_name(key)) in formulas:
                raise MPSimError("given more than once")
            zeros[name], formulas[name] = map(_union, sides)
    network = with_inputs(formulas)
    for name, zero in zeros.items():
        with located(f"primes of {name!r}"):
            if compile_rule(negation(zero)).signature != network.by_name[name].signature:
                raise MPSimError("the implicants of 0 and of 1 are not each other's complement")
    return network


def _union(implicants: Any) -> Formula:
    if not isinstance(implicants, list | tuple) or not all(
        isinstance(each, Mapping) and all(value in (0, 1) for value in each.values())
        for each in implicants
    ):
        raise MPSimError(f"expected a list of dicts from name to 0 or 1, not {excerpt(implicants)}")
    return disjunction(
        conjunction(literal(checked_name(name), value) for name, value in each.items())
        for each in implicants
    )


def to_primes(network: Network, names: Mapping[str, str] | None = None) -> Primes:
    names, primes = names or portable_names(network, "PyBoolNet"), {}
    for name, rule in network.by_name.items():
        with located(f"prime implicants of {name}"):
            primes[names[name]] = [
                [{names[k]: v for k, v in each.items()} for each in prime_implicants(rule, value)]
                for value in (0, 1)
            ]
    return primes


def repository_file(name: str) -> Path:
    try:
        spec = find_spec("pyboolnet")
    except (ImportError, ValueError):
        spec = None
    if spec is None or spec.origin is None:
        raise missing_extra("pyboolnet", "pyboolnet")
    paths = Path(spec.origin).parent.glob("repository/*/*.bnet")
    models = {path.stem: path for path in sorted(paths) if path.stem == path.parent.name}
    if (key := name.strip().lower()) not in models:
        hint = suggestion(key, models) or f"; it has {', '.join(models)}"
        raise MPSimError(f"PyBoolNet's repository has no model {excerpt(name)}{hint}")
    return models[key]
