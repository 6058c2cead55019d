"""A witness as SBML with rate rules, which COPASI and roadrunner can run."""

import re
from collections import Counter
from collections.abc import Iterable

import libsbml

from colomoto_mpsim.adapters.naming import ascii_name, is_identifier
from colomoto_mpsim.analyses.witness.course import Instance
from colomoto_mpsim.model.rule import Rule

# Simulators keep these for themselves, and the parser of formulas would take the rest for numbers.
_RESERVED = frozenset(
    {
        "time",
        "avogadro",
        "pi",
        "exponentiale",
        "true",
        "false",
        "inf",
        "infinity",
        "nan",
        "notanumber",
    }
)
_LONGEST_FORMULA = 500  # in letters: readers recurse on the nesting of a formula
_NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def as_sbml(instance: Instance, title: str) -> str:
    """Each component is a species. Formulas hold only ids of our own making, and never a name."""
    document = libsbml.SBMLDocument(3, 1)
    writer = _Writer(document.createModel(), instance)
    writer.model.setName(_as_text(title))
    for name, rule in instance.network.by_name.items():
        writer.add_component(name, rule)
    return str(libsbml.writeSBMLToString(document))


def _as_text(name: str) -> str:
    """libsbml escapes all else, but would take a name's own ``&amp;`` for an escape."""
    return _NOT_IN_XML.sub(" ", name).replace("&", "&amp;")


class _Writer:
    def __init__(self, model: libsbml.Model, instance: Instance) -> None:
        self.model = model
        self._instance = instance
        self._shown = instance.network.components.shown
        self._taken: set[str] = set()
        self._ids = self._species_ids(instance.network.components.names)
        self._cell = self._new_id("cell")
        compartment = model.createCompartment()
        compartment.setId(self._cell)
        compartment.setSpatialDimensions(3)
        compartment.setSize(1)
        compartment.setConstant(True)
        self._hill = self._constant("hill", "Hill exponent", instance.hill)

    def _species_ids(self, names: Iterable[str]) -> dict[str, str]:
        """The names that can be ids go first, so that each keeps its own."""
        ordered = sorted(names, key=lambda name: not is_identifier(name))
        return {name: self._new_id(name) for name in ordered}

    def _new_id(self, wish: str) -> str:
        key = wish if is_identifier(wish) else ascii_name(wish)
        while key in self._taken or key.lower() in _RESERVED:
            key += "_"
        self._taken.add(key)
        return key

    def _parameter(self, wish: str, name: str, is_constant: bool) -> libsbml.Parameter:
        parameter = self.model.createParameter()
        parameter.setId(self._new_id(wish))
        parameter.setName(_as_text(name))
        parameter.setConstant(is_constant)
        return parameter

    def _constant(self, wish: str, name: str, value: float) -> str:
        parameter = self._parameter(wish, name, is_constant=True)
        parameter.setValue(value)
        return str(parameter.getId())

    def _assigned(self, wish: str, name: str, formula: str) -> str:
        key = str(self._parameter(wish, name, is_constant=False).getId())
        rule = self.model.createAssignmentRule()
        rule.setVariable(key)
        rule.setMath(libsbml.parseL3Formula(formula))
        return key

    def add_component(self, name: str, rule: Rule) -> None:
        key = self._ids[name]
        species = self.model.createSpecies()
        species.setId(key)
        species.setName(_as_text(self._shown(name)))
        species.setCompartment(self._cell)
        species.setInitialConcentration(self._instance.start[name])
        species.setHasOnlySubstanceUnits(False)
        species.setBoundaryCondition(False)
        species.setConstant(False)

        time_constant = self._instance.time_constants[name]
        tau = self._constant(f"tau_{key}", f"time constant of {self._shown(name)}", time_constant)
        drive = self._drive(name, rule)
        rate = self.model.createRateRule()
        rate.setVariable(key)
        rate.setMath(libsbml.parseL3Formula(f"({drive} - {key}) / {tau}"))

    def _activation(self, source: str, target: str) -> str:
        """The id of an interaction's h."""
        pair = f"{self._ids[source]}_{self._ids[target]}"
        words = f"{self._shown(source)} on {self._shown(target)}"
        threshold = self._instance.thresholds[source, target]
        theta = self._constant(f"theta_{pair}", f"threshold of {words}", threshold)
        on = f"({self._ids[source]} * (1 - {theta}))^{self._hill}"
        off = f"({theta} * (1 - {self._ids[source]}))^{self._hill}"
        return self._assigned(f"h_{pair}", f"activation of {words}", f"{on} / ({on} + {off})")

    def _drive(self, name: str, rule: Rule) -> str:
        """The formula of F. A node that is used twice gets an id, so that it is written once."""
        activations = [self._activation(source, name) for source in rule.regulators]
        uses = Counter(child for _, low, high in rule.nodes for child in (low, high))
        formulas = ["0", "1"]
        for position, low, high in rule.nodes:
            h = activations[position]
            branches = [(h, formulas[high]), (f"(1 - {h})", formulas[low])]
            terms = [a if b == "1" else f"{a} * {b}" for a, b in branches if b != "0"]
            formula = f"({' + '.join(terms)})"
            if uses[len(formulas)] > 1 or len(formula) > _LONGEST_FORMULA:
                wish = f"F_{self._ids[name]}_{len(formulas)}"
                formula = self._assigned(wish, f"part of the rule of {self._shown(name)}", formula)
            formulas.append(formula)
        return formulas[rule.root]
