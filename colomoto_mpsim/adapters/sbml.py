"""Reading SBML-qual: species, their levels, and their transitions.

- A component is its species' id, less a leading ``s_``. Tables and plots show its ``name``.
- A species that is constant, or has no transition or an empty one, keeps its level. bioLQM sets
  the last two kinds to 0. A transition with no regulator and empty MathML, as CellNOptR writes a
  stimulus, counts as empty.
- A missing ``maxLevel`` is the highest ``resultLevel`` or ``initialLevel``. For a species that
  keeps its level, thresholds and comparisons count too. A species whose ``maxLevel`` is 0 is held
  at 0. A missing default term is 0.
- Rules come from the MathML, and not from the signs. An input's id stands for its
  ``thresholdLevel``.
- MathML may hold logic, comparisons, ``plus``, ``minus``, ``times``, ``divide``, ``power``,
  ``abs``, ``floor``, ``ceiling``, ``min``, ``max``, ``piecewise``, function definitions and
  constant parameters. Anything else is refused by name.
- If terms overlap, the first wins. If a species has two transitions, the last wins. Both get a
  warning.
- A start that moves a constant species from its ``initialLevel`` without naming it gets a warning.
- A Petri net, whose transitions have the effect ``consumption`` or ``production``, is refused.
"""

import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import libsbml

from colomoto_mpsim.adapters import sbml_document
from colomoto_mpsim.adapters.mathml import Level, Reader, Value
from colomoto_mpsim.adapters.rules import with_initial_levels
from colomoto_mpsim.errors import MPSimError, located, suggestion, warn
from colomoto_mpsim.model.booleanize import at_least, bit_names, first_match
from colomoto_mpsim.model.formula import FALSE, TRUE, Formula, conjunction, disjunction
from colomoto_mpsim.model.network import Network, multivalued_network
from colomoto_mpsim.model.rule import compile_rule

_Terms = list[tuple[Formula, int]]

_UNREAD = {"annotations": "annotation", "notes": "notes", "layout": "layout"}


def read(text: str) -> Network:
    """Read the text of `xml_text.checked`."""
    document = sbml_document.parsed(text)  # it owns every part below
    model = document.getModel()
    qual = model.getPlugin("qual")
    species = _species(qual)
    transitions = _transitions(qual, species)
    names = _names(species)
    maxima = {key: _maximum(each, transitions.get(key)) for key, each in species.items()}
    bits = {key: bit_names(names[key], maxima[key]) for key in species}
    terms, needed = _terms(model, transitions, names, bits)

    # With no maxLevel and no transition, only its use tells a species' levels.
    unbounded = [k for k in species if k not in transitions and not species[k].isSetMaxLevel()]
    if raised := [key for key in unbounded if needed.get(bits[key], 1) > maxima[key]]:
        bits |= {key: bit_names(names[key], needed[bits[key]]) for key in raised}
        terms, _ = _terms(model, transitions, names, bits)

    targets, absent = {}, {}
    for key, name in names.items():
        levels = range(1, len(bits[key]) + 1)
        if maxima[key] == 0:
            targets[name], absent[name] = [FALSE], 0
        elif key in transitions:
            with located(_place(transitions[key], name)):
                targets[name] = _targets(transitions[key], name, levels, terms[key])
        else:
            targets[name] = [at_least(bits[key], level) for level in levels]
    labels = {names[key]: each.getName().strip() for key, each in species.items()}
    labels = {name: label for name, label in labels.items() if label not in ("", name)}
    unread = tuple(what for what, tag in _UNREAD.items() if re.search(rf"<(\w+:)?{tag}\b", text))
    network = replace(multivalued_network(targets, labels=labels), clamps=absent, unread=unread)
    initial = {names[k]: s.getInitialLevel() for k, s in species.items() if s.isSetInitialLevel()}
    constants = {names[key] for key, each in species.items() if each.getConstant()}
    return with_initial_levels(network, initial, constants)


def _species(qual: Any) -> dict[str, Any]:
    species: dict[str, Any] = {}
    for each in qual.getListOfQualitativeSpecies():
        if not each.getId():
            raise MPSimError(f"line {each.getLine()}: a species has no id")
        if (first := species.setdefault(each.getId(), each)) is not each:
            raise MPSimError(
                f"the species {each.getId()} is declared twice: "
                f"line {first.getLine()} and line {each.getLine()}"
            )
    return species


def _names(species: dict[str, Any]) -> dict[str, str]:
    """Ids less a leading ``s_``, unless that leaves another species' id."""
    return {key: key if key[2:] in species else key.removeprefix("s_") or key for key in species}


def _transitions(qual: Any, species: dict[str, Any]) -> dict[str, Any]:
    """The transition that sets each species, for those that do not keep their level."""
    found = {}
    for transition in qual.getListOfTransitions():
        _refuse_petri_net(transition)
        if _is_empty(transition):
            continue
        for output in transition.getListOfOutputs():
            key = output.getQualitativeSpecies()
            if key not in species:
                raise MPSimError(
                    f"line {output.getLine()}: unknown species {key!r}{suggestion(key, species)}"
                )
            if key in found:
                warn(f"{key} has several transitions; the last one is used")
            found[key] = transition
    return {key: each for key, each in found.items() if not species[key].getConstant()}


def _refuse_petri_net(transition: Any) -> None:
    for arcs, effect, word in [
        (transition.getListOfInputs(), libsbml.INPUT_TRANSITION_EFFECT_CONSUMPTION, "consumption"),
        (transition.getListOfOutputs(), libsbml.OUTPUT_TRANSITION_EFFECT_PRODUCTION, "production"),
    ]:
        for arc in arcs:
            if arc.getTransitionEffect() == effect:
                raise MPSimError(
                    f"line {arc.getLine()}: this is a Petri net, not a logical model: "
                    f"a transition has the effect {word!r} on {arc.getQualitativeSpecies()}"
                )


def _is_empty(transition: Any) -> bool:
    """It has no term, or, as CellNOptR writes a stimulus, no regulator and no condition."""
    if not transition.getNumFunctionTerms():
        return not transition.isSetDefaultTerm()
    return all(map(sbml_document.is_empty, transition.getListOfFunctionTerms())) and {
        each.getQualitativeSpecies() for each in transition.getListOfInputs()
    } <= {each.getQualitativeSpecies() for each in transition.getListOfOutputs()}


def _place(transition: Any, name: str) -> str:
    return f"line {transition.getLine()}: transition of {name}"


def _result_levels(transition: Any) -> list[int]:
    """The level of each term, then the default one."""
    terms = list(transition.getListOfFunctionTerms())
    if not all(term.isSetResultLevel() for term in terms):
        raise MPSimError(f"line {transition.getLine()}: a function term has no resultLevel")
    default = transition.getDefaultTerm()
    has_default = default is not None and default.isSetResultLevel()
    return [term.getResultLevel() for term in terms] + [
        default.getResultLevel() if has_default else 0
    ]


def _maximum(species: Any, transition: Any) -> int:
    """The highest level. It is 0 only if the file says so, and does not contradict itself."""
    stated = species.getMaxLevel() if species.isSetMaxLevel() else None
    if stated is not None and stated < 0:
        raise MPSimError(f"line {species.getLine()}: {species.getId()} has a negative maxLevel")
    if stated:
        return int(stated)
    used = [species.getInitialLevel() if species.isSetInitialLevel() else 0]
    used += [] if transition is None else _result_levels(transition)
    if stated is None:
        return int(max(1, *used))
    if any(used):
        warn(f"{species.getId()} has a maxLevel of 0, but is given a level; it is read as Boolean")
    return int(any(used))


def _terms(
    model: Any,
    transitions: Mapping[str, Any],
    names: Mapping[str, str],
    bits: Mapping[str, tuple[str, ...]],
) -> tuple[dict[str, _Terms], dict[tuple[str, ...], int]]:
    """Each transition's conditions with their levels; and, by bits, the levels that they need."""
    reader = Reader({each.getId(): each for each in model.getListOfFunctionDefinitions()})
    scope: dict[str, Value] = {k: {v: TRUE} for k, v in sbml_document.constants(model).items()}
    scope |= {key: Level(each) for key, each in bits.items()}
    terms, needed = dict[str, _Terms](), reader.needed
    for key, transition in transitions.items():
        inputs: dict[str, Value] = {}
        for each in transition.getListOfInputs():
            if source := bits.get(each.getQualitativeSpecies()):
                threshold = each.getThresholdLevel() if each.isSetThresholdLevel() else 1
                needed[source] = max(needed.get(source, 1), threshold)
                if each.getId() not in bits:
                    inputs[each.getId()] = Level(source, threshold)
        terms[key], levels = [], _result_levels(transition)
        with located(_place(transition, names[key])):
            for term, level in zip(transition.getListOfFunctionTerms(), levels, strict=False):
                if term.getMath() is None or sbml_document.is_empty(term):
                    raise MPSimError("a function term has no readable MathML")
                terms[key].append(
                    (reader.condition(term.getMath(), ChainMap(inputs, scope)), level)
                )
    return terms, needed


def _targets(transition: Any, name: str, levels: range, terms: _Terms) -> list[Formula]:
    *results, default = _result_levels(transition)
    for level in [*results, default]:
        if not 0 <= level <= len(levels):
            raise MPSimError(f"resultLevel {level} is out of the range 0 to {len(levels)}")
    if len(set(results)) > 1 and _overlap(terms):
        warn(f"function terms of {name} overlap; the first that applies is used")
    return [first_match(terms, level, default >= level) for level in levels]


def _overlap(cases: _Terms) -> bool:
    clashes = (
        conjunction(
            [
                disjunction(condition for condition, level in cases if level == high),
                disjunction(condition for condition, level in cases if level < high),
            ]
        )
        for high in {level for _, level in cases}
    )
    return compile_rule(disjunction(clashes)).constant != 0
