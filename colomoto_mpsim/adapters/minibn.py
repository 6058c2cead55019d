"""The networks of ``colomoto.minibn``, and those of mpbn, which extend them."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

from colomoto_mpsim.adapters.naming import is_identifier, portable_names
from colomoto_mpsim.adapters.rules import with_inputs
from colomoto_mpsim.adapters.trees import translate
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model import formula as formulas
from colomoto_mpsim.model.booleanize import at_least, bit_names, first_match
from colomoto_mpsim.model.formula import Formula, Op, fold, polarities
from colomoto_mpsim.model.implicants import prime_implicants
from colomoto_mpsim.model.network import Network, multivalued_network
from colomoto_mpsim.model.parser import is_name
from colomoto_mpsim.model.rule import Rule, written_out


def is_network(source: Any) -> bool:
    minibn = sys.modules.get("colomoto.minibn")
    return minibn is not None and isinstance(source, minibn.BaseNetwork)


def read(source: Any) -> Network:
    if isinstance(source, sys.modules["colomoto.minibn"].MultiValuedNetwork):
        return _read_multivalued(source)
    rules = {}
    for name, expression in source.items():
        if name.lower() == "targets" and str(expression).lower() in ("factors", "functions"):
            warn(f"minibn took the header '{name}, {expression}' for a rule; it is left out")
            continue
        with located(f"rule of {name}"):
            rules[name] = _formula(source, expression, lambda s: formulas.variable(str(s.obj)))
    return with_inputs(rules)


def _formula(network: Any, expression: Any, symbol: Callable[[Any], Formula]) -> Formula:
    from boolean import boolean

    def build(node: Any, args: list[Formula]) -> Formula:
        if isinstance(node, boolean.Symbol):
            return symbol(node)
        if isinstance(node, boolean.BaseElement | int):
            return formulas.constant(node)
        if isinstance(node, boolean.NOT):
            return formulas.negation(args[0])
        if isinstance(node, boolean.AND | boolean.OR):
            join = formulas.conjunction if isinstance(node, boolean.AND) else formulas.disjunction
            return join(args)
        raise MPSimError(f"expected a Boolean expression, not {excerpt(node)}")

    if isinstance(expression, str):
        try:
            expression = network.ba.parse(expression)
        except boolean.ParseError as error:
            raise MPSimError(f"minibn cannot read {excerpt(expression)}: {error}") from None
    return translate(expression, lambda node: getattr(node, "args", ()), build)


def _name_and_level(symbol: Any) -> tuple[str, int]:
    """minibn's ``X:k`` is the level k or more, and a bare ``X`` is ``X:1``."""
    return symbol.obj if isinstance(symbol.obj, tuple) else (str(symbol.obj), 1)


def _read_multivalued(source: Any) -> Network:
    assignments = {}
    for name, rule in source.items():
        if isinstance(rule, list):
            assignments[name] = [(_name_and_level(target)[1], each) for target, each in rule]
        else:
            assignments[name] = sorted(rule.items()) if isinstance(rule, dict) else [(1, rule)]
    maxima = {name: max([1, *(level for level, _ in each)]) for name, each in assignments.items()}

    def note_input(symbol: Any) -> Formula:
        name, level = _name_and_level(symbol)
        if name not in assignments:
            maxima[name] = max(maxima.get(name, 1), level)
        elif level > maxima[name]:
            warn(f"{name}:{level} never holds, since {name} has no level above {maxima[name]}")
        return formulas.TRUE

    def threshold(symbol: Any) -> Formula:
        name, level = _name_and_level(symbol)
        return at_least(bit_names(name, maxima[name]), level)

    for each in assignments.values():
        for _, expression in each:
            _formula(source, expression, note_input)
    targets = {}
    for name, maximum in maxima.items():
        levels = range(1, maximum + 1)
        if name in assignments:  # as in bioLQM, the last assignment that applies wins
            cases = [
                (_formula(source, f, threshold), level) for level, f in assignments[name][::-1]
            ]
            targets[name] = [first_match(cases, level) for level in levels]
        else:
            targets[name] = [at_least(bit_names(name, maximum), level) for level in levels]
    return multivalued_network(targets)


def to_minibn(network: Network) -> Any:
    from colomoto.minibn import BooleanNetwork

    def fits(name: str) -> bool:
        return is_name(name) and all(char.isalnum() or char in "._:-" for char in name)

    return _fill(BooleanNetwork(), network, portable_names(network, "minibn", fits), written_out)


def to_mpbn(network: Network) -> Any:
    from mpbn import MPBooleanNetwork

    names = portable_names(network, "mpbn", lambda name: is_identifier(f"_{name.replace('.', '')}"))
    # mpbn 4.3 defaults to pyeda, which it does not install.
    return _fill(MPBooleanNetwork(boolfunclib="aeon"), network, names, _visibly_monotone)


def _visibly_monotone(rule: Rule) -> Formula:
    """mpbn takes signs from the spelling, so a monotone rule must be spelt as one."""
    formula = written_out(rule)
    if not rule.is_monotone or all(len(signs) == 1 for signs in polarities(formula).values()):
        return formula
    return formulas.disjunction(
        formulas.conjunction(formulas.literal(*entry) for entry in implicant.items())
        for implicant in prime_implicants(rule, 1)
    )


def _fill(
    target: Any, network: Network, names: Mapping[str, str], spell: Callable[[Rule], Formula]
) -> Any:
    algebra = target.ba
    operators = {Op.NOT: algebra.NOT, Op.AND: algebra.AND, Op.OR: algebra.OR}

    def visit(node: Formula, args: list[Any]) -> Any:
        if node.op is Op.VARIABLE:
            return algebra.Symbol(names[node.name])
        return operators[node.op](*args) if args else node.op is Op.TRUE

    for name, rule in network.by_name.items():
        with located(f"rule of {name}"):
            target[names[name]] = fold(spell(rule), visit)
    return target
