"""Writing SBML-qual.

The text is put together here because libsbml copies a formula at each level of its nesting.
"""

import re
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import quoteattr

from colomoto_mpsim.adapters.naming import portable_names
from colomoto_mpsim.adapters.rules import INITIAL_STATE
from colomoto_mpsim.model.formula import Formula, Op, fold
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import BOTH_SIGNS, Rule, written_out

_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
  xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true">
<model>"""
_SIGNS = {1: "positive", -1: "negative", BOTH_SIGNS: "dual"}
_TAGS = {Op.NOT: "not", Op.AND: "and", Op.OR: "or"}


def write(network: Network) -> str:
    """The Booleanized network. Its ``initialLevel``s are the clamps, and the stored start.

    An input is a constant species with no transition, which is how bioLQM flags one.
    """
    names = portable_names(network, "SBML", lambda name: bool(re.fullmatch(r"\w+", name, re.ASCII)))
    # Readers drop a leading "s_", so it protects a name that starts with a digit or with "s_".
    ids = {old: f"s_{new}" if re.match(r"[0-9]|s_", new) else new for old, new in names.items()}
    inputs = {name for name in network.inputs if name in ids}
    initial = initial_bits(network) | dict(network.clamps)
    compartment, taken = "cell", set(ids.values())
    while compartment in taken:
        compartment += "_"
    lines = [
        _OPENING,
        "<listOfCompartments>",
        f'  <compartment id="{compartment}" constant="true"/>',
        "</listOfCompartments>",
        "<qual:listOfQualitativeSpecies>",
    ]
    for name, key in ids.items():
        label = re.sub(r"[\x00-\x1f]", " ", network.components.shown(name))
        extra = f" qual:name={quoteattr(label)}" if label != names[name] else ""
        if name in initial:
            extra += f' qual:initialLevel="{initial[name]}"'
        lines.append(
            f'  <qual:qualitativeSpecies qual:id="{key}" qual:compartment="{compartment}" '
            f'qual:constant="{str(name in inputs).lower()}" qual:maxLevel="1"{extra}/>'
        )
    lines.append("</qual:listOfQualitativeSpecies>")
    if len(inputs) < len(ids):
        lines.append("<qual:listOfTransitions>")
        for name, rule in network.by_name.items():
            lines += [] if name in inputs else _transition(ids[name], rule, ids)
        lines.append("</qual:listOfTransitions>")
    return "\n".join([*lines, "</model>", "</sbml>", ""])


def initial_bits(network: Network) -> dict[str, int]:
    """The values of the stored start, if it has nothing but levels."""
    state = network.named_states.get(INITIAL_STATE)
    if not isinstance(state, Mapping) or not all(type(level) is int for level in state.values()):
        return {}
    bits = network.components.bits
    return {
        bit: int(k < level) for name, level in state.items() for k, bit in enumerate(bits(name))
    }


def _transition(key: str, rule: Rule, ids: Mapping[str, str]) -> Iterator[str]:
    yield "<qual:transition>"
    if rule.regulators:
        yield "  <qual:listOfInputs>"
        for regulator, sign in zip(rule.regulators, rule.signs, strict=True):
            yield (
                f'    <qual:input qual:qualitativeSpecies="{ids[regulator]}" '
                f'qual:transitionEffect="none" qual:sign="{_SIGNS[sign]}"/>'
            )
        yield "  </qual:listOfInputs>"
    yield (
        f'  <qual:listOfOutputs><qual:output qual:qualitativeSpecies="{key}" '
        'qual:transitionEffect="assignmentLevel"/></qual:listOfOutputs>'
    )
    yield f'  <qual:listOfFunctionTerms><qual:defaultTerm qual:resultLevel="{rule.constant or 0}"/>'
    if rule.constant is None:
        yield '    <qual:functionTerm qual:resultLevel="1">'
        math = _mathml(written_out(rule), ids)
        yield f'      <math xmlns="http://www.w3.org/1998/Math/MathML">{math}</math>'
        yield "    </qual:functionTerm>"
    yield "  </qual:listOfFunctionTerms>"
    yield "</qual:transition>"


def _mathml(formula: Formula, ids: Mapping[str, str]) -> str:
    def visit(node: Formula, args: list[str]) -> str:
        negated = node.op is Op.NOT and node.args[0].op is Op.VARIABLE
        if negated or node.op is Op.VARIABLE:
            key = ids[node.args[0].name if negated else node.name]
            return f'<apply><eq/><ci>{key}</ci><cn type="integer">{int(not negated)}</cn></apply>'
        return f"<apply><{_TAGS[node.op]}/>{''.join(args)}</apply>"

    return fold(formula, visit)
