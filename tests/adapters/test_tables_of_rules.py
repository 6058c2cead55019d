"""Headers, tabs and names with spaces in files of rules; Gitsbe's and Cell Collective's files."""

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.common import limits
from tests.samples import archive

SWITCH = {"cro": "!cI", "cI": "!cro"}


@pytest.mark.parametrize(
    "header",
    [
        "Gene\tRule",
        "NODES;FUNCTIONS",
        '"Target node","Boolean update function"',
        "species, logic,,",
        "gene_name,Logical_Rule,Probability",
        "Phage lambda, second try\nvariable, formula",
    ],
)
@pytest.mark.parametrize("sign", [",", "\t", " = ", " <- ", " *= "])
def test_a_header_is_no_rule(header, sign):
    rules = "".join(f"{name}{sign}{rule}\n" for name, rule in SWITCH.items())
    assert mpsim.load(f"{header}\n{rules}").rules == SWITCH


@pytest.mark.parametrize("header", ["Node = Function", "Gene* = Rule", "component <- expression"])
def test_a_header_may_be_spelt_like_the_rules(header):
    assert mpsim.load(f"{header}\ncro = !cI\ncI = !cro").rules == SWITCH


@pytest.mark.parametrize(
    ("text", "components", "reading"),
    [
        ("Knoten, Regel\ncro, !cro", ("Knoten", "cro", "Regel"), "a rule"),
        ("V1, V2\ncro, !cro", ("V1", "cro", "V2"), "a rule"),
        ("gene, factor\nfactor, !gene", ("gene", "factor"), "a rule"),
        ("Gene, Rule\n", ("Gene", "Rule"), "a rule"),
        ("target, factor\nfactor, 1", ("factor",), "a header"),
    ],
)
def test_a_first_line_that_could_be_either_gets_a_warning(text, components, reading):
    with pytest.warns(mpsim.MPSimWarning, match=f"line 1: .* is read as {reading}"):
        assert mpsim.load(text).components == components


@pytest.mark.parametrize(
    "text",
    [
        "targets, factors\ngene, rule\ncro, 1",
        "cro, 1\ngene, rule",
        "gene, (rule)\ncro, 1",
    ],
)
def test_a_rule_that_is_clearly_one_gets_none(text):
    assert mpsim.load(text).rules["gene"] == "rule"


def test_swapped_columns_are_refused_under_any_header():
    with pytest.raises(mpsim.MPSimError, match="line 1: the columns are swapped"):
        mpsim.load("Rule, Gene\ncro, cI\n")


@pytest.mark.parametrize("level", "01")
@pytest.mark.parametrize(
    "line", ["x,\t{}", "x\t\t{}", "x\t,\t{}\t1", "x <-\t{}", 'x;\t"{}"', "x, 1 &\t{}", "x,\t({})"]
)
def test_a_tab_before_a_constant_is_only_a_space(line, level):
    assert mpsim.load(f"{line.format(level)}\ny,\t!x") == mpsim.load({"x": level, "y": "!x"})


def test_tabs_still_part_columns():
    assert mpsim.load("x\tall(x, y)\t1\ny\t1").rules == {"x": "x & y", "y": "1"}
    with pytest.raises(mpsim.MPSimError, match=r"probability 0\.5"):
        mpsim.load("x,\t1\t0.5\n")


@pytest.mark.parametrize("header", ["", "targets, factors\n", "Gene,Rule\n"])
def test_names_with_spaces(header):
    model = mpsim.load(f"{header}DNA damage, 1\nCell cycle 2, !DNA damage & 'Cell cycle 2'\n")
    assert model({"DNA damage": 0, "Cell cycle 2": 1}) == {"DNA damage": 1, "Cell cycle 2": 1}


def test_a_name_with_spaces_is_neither_a_rule_nor_a_title():
    with pytest.raises(mpsim.MPSimError, match="'x and y' cannot be"):
        mpsim.load("x, 1\nx and y, x")
    with pytest.raises(mpsim.MPSimError, match="above the header"):
        mpsim.load("Cell shape, x\ntargets, factors\nx, 1")
    assert mpsim.load("My model, v2\ntargets, factors\nx, 1").rules == {"x": "1"}


@pytest.mark.parametrize(
    ("functions", "message"),
    [("$z: x & y\n", "y has no function"), ("$z: x & \n$y: x\n", "line 4: the rule ends")],
)
def test_a_fault_in_aeon_is_not_taken_for_another_format(functions, message):
    with pytest.raises(mpsim.MPSimError, match=message):
        mpsim.load(f"x -> y\nx -> z\ny -> z\n{functions}")


GITSBE = """\
#Boolean model file in gitsbe format
modelname: network_run_0__G2_M7
fitness: 0.75
trapspace: 1--
equation:  RTK_f *=  (  RTK_f )
equation:  MEK *=  (  (  RTK_f )  or MEK ) and not  ( ERK )
equation:  ERK *=  (  MEK )
mapping: RTK_f = x1
""".replace(")\n", ") \n")


def test_gitsbe(tmp_path):
    rules = {"RTK_f": "RTK_f", "MEK": "(RTK_f | MEK) & !ERK", "ERK": "MEK"}
    assert mpsim.load(GITSBE).rules == mpsim.load(GITSBE, "gitsbe").rules == rules
    for name in ("one", "two"):
        (tmp_path / f"{name}.gitsbe").write_text(GITSBE)
    assert [model.rules for model in mpsim.Ensemble(tmp_path)] == [rules, rules]
    with pytest.raises(mpsim.MPSimError, match="line 9: expected 'equation: target"):
        mpsim.load(GITSBE + "equatoin: X *= MEK")


EXPORT = {
    "expr/expressions.ALL.txt": "Cyc D = ( Growth factor AND NOT p27 )\r\np27 = NOT ( Cyc D )\r\n",
    "expr/external_components.ALL.txt": "Unused\r\nGrowth factor\r\n",
    "expr/p27.txt": "NOT ( Cyc D )",
}


def test_an_export_of_cell_collective_is_one_model(tmp_path, mpsim_command):
    (tmp_path / "export" / "expr").mkdir(parents=True)
    for name, text in EXPORT.items():
        (tmp_path / "export" / name).write_bytes(text.encode())
    (tmp_path / "flat.zip").write_bytes(archive(EXPORT))
    (tmp_path / "deep.zip").write_bytes(archive({f"m/{k}": v for k, v in EXPORT.items()}))
    for name in ("export", "export/expr", "flat.zip", "deep.zip"):
        model = mpsim.load(tmp_path / name)
        assert model.components == ("Cyc D", "p27", "Growth factor", "Unused")
        assert model.inputs == ("Growth factor", "Unused")
        assert mpsim_command("info", tmp_path / name)[1].startswith("4 components")
    assert isinstance(mpsim.simulate(tmp_path / "flat.zip", [], runs=10), mpsim.Propensities)


GINML = """<gxl><graph class="regulatory" nodeorder="a">
<node id="a" maxvalue="1"><value val="1"><exp str="{}"/></value></node>
<edge id="a:a" from="a" to="a" minvalue="1" sign="positive"/></graph></gxl>"""


@pytest.mark.parametrize(
    "text", ["a, {}", "a = {}", "a *= {}", "node a {{ logic = {}; }}", '{{"a": "{}"}}', GINML]
)
def test_too_many_words_are_refused_in_any_format(text, monkeypatch):
    monkeypatch.setattr(limits, "TOKENS", 100)
    assert len(mpsim.load(text.format("a|" * 40 + "a"))) == 1
    with pytest.raises(mpsim.LimitError, match="100 words and signs"):
        mpsim.load(text.format("a|" * 50 + "a"))
