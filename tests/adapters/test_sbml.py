import pytest

import colomoto_mpsim as mpsim
from tests.networks import functions
from tests.samples import LEVELS_RULES, LEVELS_SBML, apply, sbml, transition
from tests.shared_data import shared_files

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
        (sbml({"A": {"initialLevel": 3}}), "must be 0 or 1"),
        (sbml({"A": {}}, transition("A", (1, "<ci>Z</ci>"))), "unknown species or input 'Z'"),
        (sbml({"A": {}}, transition("Z", (1, "<true/>"))), "unknown species 'Z'"),
        (sbml({"A": {}}, transition("A", (1, apply("plus", "A", 1)))), "unsupported MathML"),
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


@pytest.mark.parametrize("path", shared_files("models/sbml/*.sbml"))
def test_published_file(path):
    assert functions(mpsim.load(path)) == functions(mpsim.load(path.with_suffix(".bnet")))
