import re

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.common import limits
from tests.networks import functions
from tests.samples import LEVELS_RULES, LEVELS_SBML, apply, piecewise, sbml, transition
from tests.shared_data import shared_files
from tests.thorough import mostly_thorough

THRESHOLD = (
    '<qual:input qual:id="theta" qual:qualitativeSpecies="M" qual:thresholdLevel="2" '
    'qual:transitionEffect="none" qual:sign="negative"/>'
)


def test_a_multivalued_model_is_booleanized():
    model = mpsim.load(LEVELS_SBML)
    assert model == mpsim.load(LEVELS_RULES)
    assert model.multivalued == {"X": ("X_b1", "X_b2")}


@pytest.mark.parametrize(
    ("math", "rule"),
    [
        (apply("xor", "A", "B"), "A & !B | !A & B"),
        (apply("implies", "A", "B"), "!A | B"),
        (apply("or", apply("not", "A"), "<false/>"), "!A"),
        (apply("and", "<true/>", "M"), "M_b1"),
        (apply("neq", "M", 1), "!M_b1 | M_b2"),
        (apply("lt", 1, "M"), "M_b1 & M_b2"),
        (apply("leq", "M", 1), "!(M_b1 & M_b2)"),
        (apply("gt", "M", "A"), "M_b1 & (!A | M_b2)"),
        (apply("leq", 1, "M", 1), "M_b1 & !M_b2"),
        (apply("geq", "M", "theta"), "M_b1 & M_b2"),
        ("<ci>theta</ci>", "M_b1 & M_b2"),
        (apply("geq", apply("plus", "A", "B", "M"), 4), "A & B & M_b1 & M_b2"),
        (apply("gt", apply("minus", "A", "B"), 0), "A & !B"),
        (apply("lt", apply("minus", apply("times", 2, "A", "B")), -1), "A & B"),
        (apply("eq", apply("floor", apply("divide", "M", 2)), "A"), "A XOR !(M_b1 & M_b2)"),
        (apply("eq", apply("abs", apply("minus", "A", "B")), apply("power", 1, 2)), "A XOR B"),
        (apply("geq", apply("min", "M", apply("max", "A", "B")), 1), "M_b1 & (A | B)"),
        (piecewise(("B", "A"), otherwise="<true/>"), "!A | B"),
        (apply("eq", piecewise((2, "A"), (1, "B"), otherwise=0), 1), "!A & B"),
        (piecewise((0, "A"), (1, apply("not", "A"))), "!A"),
    ],
)
def test_mathml(math, rule):
    species = {"T": {}, "A": {}, "B": {}, "M": {"maxLevel": 2}}
    model = mpsim.load(sbml(species, transition("T", (1, math), inputs=THRESHOLD)))
    assert functions(model)["T"] == functions(mpsim.load({"T": rule}))["T"]


def test_defaults_and_species_that_keep_their_level():
    species = {"A": {}, "Empty": {}, "Fixed": {"constant": "true"}, "On": {}, "D": {}, "M": {}}
    model = mpsim.load(
        sbml(
            species,
            transition("Empty", default=None),
            transition("Fixed", (1, "<ci>A</ci>")),
            transition("On", default=1),
            transition("D", (0, "<ci>A</ci>"), default=1),
            transition("M", (2, "<ci>A</ci>"), default=None),
        )
    )
    rules = {"A": "A", "Empty": "Empty", "Fixed": "Fixed", "On": "1", "D": "!A"}
    assert model == mpsim.load(rules | {"M_b1": "A | M_b1 & M_b2", "M_b2": "M_b1 & A"})


def test_the_first_term_and_the_last_transition_win_with_a_warning():
    species = {"T": {}, "A": {}, "B": {}}
    with pytest.warns(mpsim.MPSimWarning, match="overlap"):
        model = mpsim.load(sbml(species, transition("T", (0, "<ci>A</ci>"), (1, "<ci>B</ci>"))))
    assert model == mpsim.load({"T": "!A & B"})
    with pytest.warns(mpsim.MPSimWarning, match="several transitions"):
        model = mpsim.load(
            sbml(species, transition("T", (1, "<ci>A</ci>")), transition("T", (1, "<ci>B</ci>")))
        )
    assert model.rules["T"] == "B"


def test_names_stand_for_ids_where_they_are_unambiguous():
    species = {
        "S_1": {"name": "TNF alpha", "initialLevel": 1},
        "S_2": {"name": "p53", "initialLevel": 0},
        "S_3": {"name": "twin"},
        "S_4": {"name": "twin"},
    }
    model = mpsim.load(sbml(species, transition("S_2", (1, "<ci>S_1</ci>"))))
    assert model.named_states == {"initial": {"S_1": 1, "S_2": 0}}
    assert model.mutate("TNF alpha%0").rules["S_1"] == "0"
    result = mpsim.simulate(model, "TNF alpha,S_3")
    assert result.attractors == [{"S_1": 1, "S_2": 1, "S_3": 1, "S_4": 0}]
    assert list(result.to_dataframe())[4:] == ["TNF alpha", "p53", "S_3", "S_4"]
    assert result.phenotypes({"on": "p53"})["on"] == 1
    with pytest.raises(mpsim.MPSimError, match="several components; use an id: S_3, S_4"):
        model.mutate("twin%0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (sbml({"A": {"maxLevel": 1}}, transition("A", (2, "<true/>"))), "resultLevel 2 is out of"),
        (sbml({"A": {}}, transition("A", (-1, "<true/>"))), "resultLevel -1 is out of"),
        (sbml({"A": {}}, transition("A", ("one", "<true/>"))), "line 5"),
        (sbml({"A": {"maxLevel": "many"}}), "invalid SBML"),
        (sbml({"A": {"initialLevel": 3, "maxLevel": 1}}), "must be 0 or 1"),
        (sbml({"A": {}}, transition("A", (1, "<ci>Z</ci>"))), "unknown species or input 'Z'"),
        (sbml({"A": {}}, transition("Z", (1, "<true/>"))), "unknown species 'Z'"),
        (sbml({"A": {}}, transition("A", (1, apply("sin", "A")))), "unsupported MathML: 'sin'"),
        (sbml({"A": {}}, transition("A", (1, apply("divide", 1, "A")))), "no value at some levels"),
        (sbml({"A": {}}, transition("A", (1, piecewise((1, "A"))))), "no otherwise"),
        (sbml({"A": {}}, transition("A", (1, ""), (0, "<true/>"))), "no readable MathML"),
        (sbml({"A": {}, "M": {}}, transition("A", (1, ""), inputs=THRESHOLD)), "no readable"),
        (LEVELS_SBML.replace("assignmentLevel", "production"), "Petri net.*'production' on s_X"),
        (
            sbml({"M": {}}, transition("M", inputs=THRESHOLD.replace("none", "consumption"))),
            "line 5: this is a Petri net.*'consumption' on M",
        ),
        (LEVELS_SBML.replace("qual/version1", "qual/version9"), "invalid SBML"),
        (sbml({"A": {}}, transition("A", (1, apply("nand", "A", "A")))), "line 5"),
        (sbml({"A": {"maxLevel": 2}, "A_b1": {}}), "A_b1 is both"),
        (sbml({"A": {}, "B": {}}).replace('"B"', '"A"'), "declared twice"),
        (LEVELS_SBML[:700], "cut short"),
        (
            '<sbml xmlns="http://www.sbml.org/sbml/level2" level="2" version="1"><model/></sbml>',
            "without the qual",
        ),
    ],
    ids=lambda value: value[:25],
)
def test_bad_sbml(text, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.load(text)


def with_core(text, core):
    return text.replace("<model>", f"<model>{core}")


def definition(name, body, *arguments):
    bound = "".join(f"<bvar><ci>{each}</ci></bvar>" for each in arguments)
    return (
        f'<functionDefinition id="{name}"><math xmlns="http://www.w3.org/1998/Math/MathML">'
        f"<lambda>{bound}{body}</lambda></math></functionDefinition>"
    )


def call(name, *args):
    return apply("and", *args).replace("<and/>", f"<ci>{name}</ci>", 1)


def calling(definitions, math, constant="true"):
    core = f"""<listOfFunctionDefinitions>{definitions}</listOfFunctionDefinitions>
    <listOfParameters><parameter id="k" value="2" constant="{constant}"/></listOfParameters>"""
    return with_core(sbml({"T": {}, "A": {}, "M": {}}, transition("T", (1, math))), core)


def test_function_definitions_and_constant_parameters():
    above = definition("above", apply("geq", "x", "y"), "x", "y")
    unless = definition("unless", apply("and", "A", apply("not", call("above", "M", 1))), "A", "M")
    math = call("unless", call("above", "M", "k"), "A")
    model = mpsim.load(calling(above + unless, math))
    assert functions(model)["T"] == functions(mpsim.load({"T": "M_b1 & M_b2 & !A"}))["T"]
    doubling = "".join(
        definition(f"f{k + 1}", apply("plus", *[call(f"f{k}", "x")] * 2), "x") for k in range(30)
    )
    for text, message in [
        (calling(above + unless, math, constant="false"), "'k', nor is it a constant parameter"),
        (calling(above, call("above", "A")), "above has no definition with 1 arguments"),
        (calling(definition("f", call("f", "x"), "x"), call("f", "A")), "nested calls"),
        (calling(definition("f0", "<ci>x</ci>", "x") + doubling, call("f30", "A")), "steps of"),
    ]:
        with pytest.MonkeyPatch.context() as patch, pytest.raises(mpsim.MPSimError, match=message):
            patch.setattr(limits, "MATH_WORK", 10_000)
            mpsim.load(text)


@pytest.mark.parametrize(
    ("math", "species", "inputs", "top"),
    [
        (apply("geq", "M", "theta"), {}, THRESHOLD, 2),
        ("<ci>theta</ci>", {"constant": "true"}, THRESHOLD, 2),
        (apply("eq", "M", 3), {}, "", 3),
        (apply("gt", "M", 1), {}, "", 2),
        (apply("leq", 2, "M"), {"initialLevel": 1}, "", 2),
        (apply("geq", "M", 4), {"initialLevel": 4}, "", 4),
        (apply("gt", "M", 0), {}, "", 1),
    ],
)
def test_an_input_with_no_maximum_has_the_levels_that_its_use_needs(math, species, inputs, top):
    model = mpsim.load(sbml({"T": {}, "M": species}, transition("T", (1, math), inputs=inputs)))
    assert model.inputs == ("M",)
    assert len(model) == 1 + top
    assert [model({"M": level})["T"] for level in range(top + 1)] == [0] * top + [1]


def test_an_initial_level_counts_towards_a_missing_maximum():
    assert mpsim.load(sbml({"A": {"initialLevel": 2}})).multivalued == {"A": ("A_b1", "A_b2")}


def test_a_species_whose_maximum_is_0_is_0():
    species = {"Gone": {"maxLevel": 0, "constant": "true"}, "T": {}}
    model = mpsim.load(sbml(species, transition("T", (1, "<ci>Gone</ci>"))))
    assert model.attractors() == [{"Gone": 0, "T": 0}]
    latch = model.mutate({"T": "T | Gone"})
    assert mpsim.simulate(latch, {"T": 0}, default="*").attractors == [{"Gone": 0, "T": 0}]
    with pytest.warns(mpsim.MPSimWarning, match="maxLevel of 0, but"):
        assert mpsim.load(sbml({"A": {"maxLevel": 0, "initialLevel": 1}})).inputs == ("A",)


def test_a_constant_that_starts_off_its_level_unnamed_gets_a_warning():
    species = {"Gene": {"constant": "true", "initialLevel": 1}, "Free": {"initialLevel": 1}}
    model = mpsim.load(sbml(species))
    for init in ("random", [], {"Free": 1}):
        with pytest.warns(mpsim.MPSimWarning, match="holds Gene at 1 constant"):
            mpsim.solve(model, init)
    for source, init in [(model, "initial"), (model, {"Gene": 0}), (model.mutate("Gene%0"), [])]:
        assert list(mpsim.solve(source, init).probabilities) == [1]


@pytest.mark.parametrize("math", ["", "<apply/>", "\n<apply>\n</apply>\n", None])
def test_a_stimulus_with_an_empty_condition_is_an_input(math):
    text = sbml(
        {"A": {}, "T": {}}, transition("A", (1, math or "")), transition("T", (1, "<ci>A</ci>"))
    )
    text = text.replace('MathML"></math>', 'MathML"/>') if math is None else text
    assert mpsim.load(text).rules == {"A": "A", "T": "A"}


@pytest.mark.parametrize(
    ("written", "instead"),
    [
        (' version="1"', ""),
        (' level="3"', ""),
        (' version="1"', " version='2'"),
        (' qual:required="true"', ""),
    ],
)
def test_the_namespace_tells_the_level_and_the_version(written, instead):
    assert written in LEVELS_SBML
    assert mpsim.load(LEVELS_SBML.replace(written, instead)) == mpsim.load(LEVELS_RULES)


def test_saved_inputs_are_flagged(tmp_path):
    for rules in ({"in": "in", "out": "in"}, {"in": "in"}):
        mpsim.save(rules, tmp_path / "model.sbml")
        text = (tmp_path / "model.sbml").read_text()
        assert re.findall(r'id="(\w+)"[^>]*qual:constant="true"', text) == ["in"]
        assert mpsim.load(text).rules == rules


@pytest.mark.slow
@pytest.mark.parametrize("path", mostly_thorough(shared_files("models/sbml/*.sbml")))
def test_published_file(path):
    assert functions(mpsim.load(path)) == functions(mpsim.load(path.with_suffix(".bnet")))
