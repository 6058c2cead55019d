"""Model files written for the tests."""

import io
import zipfile


def ginml(nodes, edges, order=""):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE gxl SYSTEM "GINML_2_2.dtd">
<gxl xmlns:xlink="http://www.w3.org/1999/xlink">
<graph class="regulatory" id="sample" nodeorder="{order}">
{nodes}
{edges}
</graph></gxl>"""


# The input S takes X up to 2, a level at a time. Y is on at level 1 alone.
LEVELS_GINML = ginml(
    """<node id="Y" maxvalue="1"><value val="1"><exp str="X:1"/></value>
         <nodevisualsetting x="?" color="none"/></node>
       <node id="S" maxvalue="1" input="true"/>
       <node id="X" maxvalue="2">
         <value val="1"><exp str="S &amp; !X"/></value>
         <value val="2"><exp str="S &amp; X"/></value></node>""",
    """<edge id="S:X" from="S" to="X" minvalue="1" sign="positive"/>
       <edge id="X:X" from="X" to="X" minvalue="1" sign="positive"/>
       <edge id="X:Y" from="X" to="Y" effects="1:positive 2:negative"/>""",
    "S X Y",
)
LEVELS_RULES = {
    "S": "S",
    "X_b1": "S | X_b1 & X_b2",
    "X_b2": "X_b1 & S",
    "Y": "X_b1 & !X_b2",
}
STORED_STATES = """<initialStates>
  <initialState name="resting cell" value="X;0 Y;0"/>
  <initialState name="mixed" value="X;0;2"/>
  <input name="signal" value="S;1"/>
</initialStates>"""
STORED_MUTANTS = """<perturbationConfig><listOfPerturbations>
  <mutant name="X low, Y KO">
    <change target="X" min="0" max="1"/><change target="Y" min="0" max="0"/></mutant>
  <mutant name="deaf"><regulatorChange regulator="S" target="X" value="0"/></mutant>
</listOfPerturbations></perturbationConfig>"""


def zginml(graph=LEVELS_GINML, states=STORED_STATES, mutants=STORED_MUTANTS):
    members = {"regulatoryGraph.ginml": graph, "initialState": states, "mutant": mutants}
    return archive({f"GINsim-data/{name}": text for name, text in members.items()})


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, text in members.items():
            zipped.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def sbml(species, *transitions):
    """``species`` maps each id to its other attributes."""
    listed = "\n".join(
        f'<qual:qualitativeSpecies qual:id="{key}" qual:compartment="c" '
        + " ".join(f'qual:{k}="{v}"' for k, v in ({"constant": "false"} | extra).items())
        + "/>"
        for key, extra in species.items()
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
 xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true"><model>
<qual:listOfQualitativeSpecies>{listed}</qual:listOfQualitativeSpecies>
<qual:listOfTransitions>{"".join(transitions)}</qual:listOfTransitions></model></sbml>"""


def transition(output, *terms, default=0, inputs=""):
    """Each term is a level and its MathML."""
    body = "" if default is None else f'<qual:defaultTerm qual:resultLevel="{default}"/>'
    for level, math in terms:
        body += (
            f'<qual:functionTerm qual:resultLevel="{level}">'
            f'<math xmlns="http://www.w3.org/1998/Math/MathML">{math}</math></qual:functionTerm>'
        )
    return (
        f"<qual:transition>{inputs and f'<qual:listOfInputs>{inputs}</qual:listOfInputs>'}"
        f'<qual:listOfOutputs><qual:output qual:qualitativeSpecies="{output}" '
        'qual:transitionEffect="assignmentLevel"/></qual:listOfOutputs>'
        f"<qual:listOfFunctionTerms>{body}</qual:listOfFunctionTerms></qual:transition>\n"
    )


def _spelt(arg):
    if isinstance(arg, int):
        return f'<cn type="integer">{arg}</cn>'
    return arg if arg.startswith("<") else f"<ci> {arg} </ci>"


def apply(operator, *args):
    return f"<apply><{operator}/>{''.join(map(_spelt, args))}</apply>"


def piecewise(*pieces, otherwise=None):
    """Each piece is a value and its condition."""
    body = "".join(f"<piece>{_spelt(value)}{_spelt(test)}</piece>" for value, test in pieces)
    rest = "" if otherwise is None else f"<otherwise>{_spelt(otherwise)}</otherwise>"
    return f"<piecewise>{body}{rest}</piecewise>"


LEVELS_SBML = sbml(
    {"S": {"constant": "true"}, "s_X": {"maxLevel": 2}, "Y": {}},
    transition(
        "s_X",
        (2, apply("and", "S", apply("geq", "s_X", 1))),
        (1, apply("and", "S", apply("eq", "s_X", 0))),
    ),
    transition("Y", (1, apply("eq", "s_X", 1))),
)

ARITHMETIC_SBML = sbml(
    {"A": {}, "B": {"maxLevel": 2, "initialLevel": 1}, "C": {"maxLevel": 0}},
    transition("A", (1, "<apply/>")),
    transition("B", (2, apply("gt", apply("plus", "A", piecewise((2, "B"), otherwise="C")), 1))),
)

# One model in three formats, and `LEVELS_RULES` in the fourth.
TEXTS = {
    "booleannet": "in = True\ngène = b = False\n1: gène* = not b and in\n2: b *= gène or b\n",
    "expressions": "gène = ( ( in ) AND NOT ( b ) )\nb = gène  OR b\n",
    "aeon": "in -> gène\nb -| gène\ngène -> b\nb ->? b\n$gène: !b & in\n$b: gène | b\n",
    "mnet": "S   <- S\nX:1 <- S & !X:1\nX:2 <- S & X:1\nY   <- X:1 & !X:2\n",
}

BND = "node A { rate_up = B ? $fast : 0; rate_down = B ? 0 : 1; }\nnode B { logic = !A; }\n"
CFG = "$fast = 4;\nA.istate = 1;\nB.is_internal = 1;\n"

TRANSITIONS_TABLE = (
    'Target,Level,Rule,Notes1\nX,1,S = 1,\nX,2,S:2,\n"""p53 protein""",1,X >= 2 | X < 1,a note\n'
)
SPECIES_TABLE = (
    "Species_ID,Name,Constant,InitialLevel,MaxLevel\n"
    "S,,False,2,2\nX,,,0,2\nY,p53 protein,,,\nIdle,,,,1\n"
)
