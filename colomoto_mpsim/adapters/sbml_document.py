"""SBML through libsbml, leniently: published files often fail validation and are usable."""

import re
from typing import Any

import libsbml

from colomoto_mpsim.adapters import unread
from colomoto_mpsim.common import limits
from colomoto_mpsim.errors import MPSimError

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
_ROOT = re.compile(r"""\s*<(?:\w+:)?sbml((?:[^>"']|"[^"]*"|'[^']*')*+)>""")
_CORE = re.compile(r"sbml/level(3)/version([0-9])/core")
_EMPTY_MATH = re.compile(
    r"<((?:\w+:)?math)(?:\s[^<>]*?)?(?:/>|>\s*+(?:<(?:\w+:)?apply\s*+(?:/>|>\s*+</[\w:]+>))?\s*+</\1>)"
)
_NOTHING = "no condition"
_MARK = f'<math xmlns="http://www.w3.org/1998/Math/MathML"><ci>{_NOTHING}</ci></math>'


def parsed(text: str) -> Any:
    """The document in the text of `xml_text.checked`. It has a model, with qualitative species."""
    # libsbml does not tell empty MathML from MathML that it failed to read.
    marked = _EMPTY_MATH.sub(lambda empty: _MARK + "\n" * empty[0].count("\n"), _versioned(text))
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{marked}')
    model = document.getModel()
    qual = None if model is None else model.getPlugin("qual")
    is_lost = model is None or (qual is None and "qualitativeSpecies" in text)
    for error in map(document.getError, range(document.getNumErrors())):
        if re.search("<(implies|min|max)> is not valid", error.getMessage()):
            continue  # in SBML's first version; they are read all the same
        if error.isFatal() or error.getErrorId() in _MISREADINGS or (is_lost and error.isError()):
            raise MPSimError(f"line {error.getLine()}: invalid SBML: {error.getShortMessage()}")
    if qual is None or not qual.getNumQualitativeSpecies():
        if "qualitativeSpecies" in text:
            raise MPSimError(
                "invalid SBML: its qualitative species are not in the namespace of the qual "
                f"package, {libsbml.QualExtension.getXmlnsL3V1V1()}"
            )
        raise unread.sbml_without_qual(text)
    limits.enforce(qual.getNumQualitativeSpecies(), limits.COMPONENTS, "components")
    return document


def _versioned(text: str) -> str:
    """The root with the level and the version of its namespace. libsbml needs them to agree."""
    root = _ROOT.match(text)
    if root is None or (core := _CORE.search(root[1])) is None:
        return text
    others = re.sub(r"""(?<=\s)(level|version)\s*=\s*("[^"]*"|'[^']*')""", "", root[1])
    stated = f' level="{core[1]}" version="{core[2]}"'
    return text[: root.start(1)] + stated + others + text[root.end(1) :]


def is_empty(term: Any) -> bool:
    """Whether a function term's MathML is there, and holds nothing."""
    return term.getMath() is not None and term.getMath().getName() == _NOTHING


def constants(model: Any) -> dict[str, float]:
    """The parameters that keep the value that they state."""
    return {
        each.getId(): each.getValue()
        for each in model.getListOfParameters()
        if each.isSetValue()
        and (each.getConstant() or not each.isSetConstant())
        and model.getInitialAssignmentBySymbol(each.getId()) is None
        and model.getRuleByVariable(each.getId()) is None
    }
