"""Reading SBML-qual, leniently: published files often fail validation and are usable."""

from collections import ChainMap
from dataclasses import replace
from typing import Any

import libsbml

from colomoto_mpsim import limits
from colomoto_mpsim.adapters.mathml import Level, read_condition
from colomoto_mpsim.errors import MPSimError, located, suggestion, warn
from colomoto_mpsim.model.booleanize import at_least, bit_names, first_match
from colomoto_mpsim.model.formula import Formula, conjunction, disjunction
from colomoto_mpsim.model.network import Network, multivalued_network
from colomoto_mpsim.model.rule import compile_rule

INITIAL_STATE = "initial"

# After these, libsbml goes on with a level or a formula that is not the one in the file.
_MISREADINGS = {
    libsbml.QualMaxLevelMustBeInt,
    libsbml.QualInitialLevelMustBeInt,
    libsbml.QualInputThreshMustBeInteger,
    libsbml.QualDefaultTermResultMustBeInteger,
    libsbml.QualFuncTermResultMustBeInteger,
    libsbml.QualConstantMustBeBool,
    libsbml.DisallowedMathMLSymbol,
    libsbml.FailedMathMLReadOfDouble,
    libsbml.FailedMathMLReadOfInteger,
    libsbml.BadMathML,
}


def read(text: str) -> Network:
    """Read the text of `xml_text.checked`."""
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{text}')
    qual = _qual_part(document)
    species = _species(qual)
    transitions = _transitions(qual, species)
    names = _names(species)
    bits = {
        key: bit_names(names[key], _maximum(species[key], transitions.get(key))) for key in names
    }
    scope = {key: Level(each) for key, each in bits.items()}

    targets = {}
    for key, name in names.items():
        if key in transitions:
            with located(f"line {transitions[key].getLine()}: transition of {name}"):
                targets[name] = _targets(transitions[key], name, len(bits[key]), scope)
        else:
            targets[name] = [at_least(bits[key], i + 1) for i in range(len(bits[key]))]
    labels = {names[key]: each.getName().strip() for key, each in species.items()}
    labels = {name: label for name, label in labels.items() if label not in ("", name)}
    network = multivalued_network(targets, labels=labels)

    initial = {
        names[k]: each.getInitialLevel() for k, each in species.items() if each.isSetInitialLevel()
    }
    with located("initialLevel"):
        initial = {name: network.components.level(name, level) for name, level in initial.items()}
    return replace(network, named_states={INITIAL_STATE: initial} if initial else {})


def _qual_part(document: Any) -> Any:
    model = document.getModel()
    for error in map(document.getError, range(document.getNumErrors())):
        if "<implies> is not valid" in error.getMessage():  # in SBML's first version; it is read
            continue
        if (
            error.isFatal()
            or error.getErrorId() in _MISREADINGS
            or (model is None and error.isError())
        ):
            raise MPSimError(f"line {error.getLine()}: invalid SBML: {error.getShortMessage()}")
    qual = None if model is None else model.getPlugin("qual")
    if qual is None or not qual.getNumQualitativeSpecies():
        raise MPSimError("this is SBML without the qual package: it holds no logical model")
    limits.enforce(qual.getNumQualitativeSpecies(), limits.COMPONENTS, "components")
    return qual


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
        if not transition.getNumFunctionTerms() and not transition.isSetDefaultTerm():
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
    if species.isSetMaxLevel():
        if species.getMaxLevel() < 0:
            raise MPSimError(f"line {species.getLine()}: {species.getId()} has a negative maxLevel")
        return max(1, species.getMaxLevel())
    return 1 if transition is None else max(1, *_result_levels(transition))


def _targets(transition: Any, name: str, maximum: int, species: dict[str, Level]) -> list[Formula]:
    inputs = {}
    for each in transition.getListOfInputs():
        if each.getId() not in species and each.getQualitativeSpecies() in species:
            threshold = each.getThresholdLevel() if each.isSetThresholdLevel() else 1
            inputs[each.getId()] = Level(species[each.getQualitativeSpecies()].bits, threshold)
    *levels, default = _result_levels(transition)
    for level in [*levels, default]:
        if not 0 <= level <= maximum:
            raise MPSimError(f"resultLevel {level} is out of the range 0 to {maximum}")
    cases = []
    for term, level in zip(transition.getListOfFunctionTerms(), levels, strict=True):
        if term.getMath() is None:
            raise MPSimError("a function term has no readable MathML")
        cases.append((read_condition(term.getMath(), ChainMap(inputs, species)), level))
    if len(set(levels)) > 1 and _overlap(cases):
        warn(f"function terms of {name} overlap; the first that applies is used")
    return [first_match(cases, i, default >= i) for i in range(1, maximum + 1)]


def _overlap(cases: list[tuple[Formula, int]]) -> bool:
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
