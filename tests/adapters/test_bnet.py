import json
import re
import unicodedata

import pytest

import colomoto_mpsim as mpsim
from tests.networks import TOY_A, functions
from tests.samples import LEVELS_GINML, LEVELS_SBML

CLEAN = "targets, factors\na, 1\nb, a\nc, (!a & b) | c\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.partition("\n")[2].rstrip(),
        CLEAN.replace("targets, factors", "  Targets ,FUNCTIONS "),
        "My model, second try\n\n" + CLEAN,
        "# title\n" + CLEAN.replace("\n", " # note\n"),
        CLEAN.partition("\n")[2].replace(",", " <-"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}"),
        "sep=;\n" + CLEAN.replace(",", ";") + ";\n",
        CLEAN.replace(", ", "\t"),
        CLEAN.replace("\n", ",,\n"),
        re.sub(r"(.+), (.+)", r'"\1","\2"', CLEAN),
        "targets, factors, probabilities\na, 1, 1\nb, a, 1.0\nc, (!a & b) | c, 1\n",
    ],
)
def test_ways_to_type_a_bnet_file(text, tmp_path):
    path = tmp_path / "model.txt"
    path.write_bytes(text.encode())
    assert mpsim.load(path) == mpsim.load(str(path)) == mpsim.load(text) == mpsim.load(TOY_A)


@pytest.mark.filterwarnings("ignore:.*this is not UTF-8")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
@pytest.mark.parametrize(
    "text",
    [
        "gène, !é\n",
        json.dumps({"gène": [[{"é": 1}], [{"é": 0}]]}, ensure_ascii=False),
        "\n"
        + LEVELS_GINML.replace("Y", "Yé").replace("DOCTYéPE", "DOCTYPE").replace("SYéS", "SYS"),
        LEVELS_SBML.replace('qual:id="Y"', 'qual:id="Y" qual:name="gène"'),
    ],
    ids=["bnet", "primes", "ginml", "sbml"],
)
def test_encodings_in_any_folder(text, encoding, tmp_path):
    path = tmp_path / "données, 模型" / "MODÈLE.TXT"
    path.parent.mkdir()
    path.write_bytes(text.encode(encoding))
    assert mpsim.load(str(path)) == mpsim.load(text)
    assert repr(mpsim.load(path)) == repr(mpsim.load(text))


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_wide_encoding_is_read_with_or_without_its_mark(encoding, tmp_path):
    (path := tmp_path / "m.bnet").write_bytes("\ufeff ген, !ген\n".encode(encoding))
    assert mpsim.load(path).components == mpsim.load("ген, !ген").components
    path.write_bytes("a, !a\n".encode(encoding))
    assert mpsim.load(path).rules == {"a": "!a"}


def test_text_that_is_not_unicode_gets_a_warning(tmp_path):
    (path := tmp_path / "m.bnet").write_bytes("ген, !ген\n".encode("cp1251"))
    with pytest.warns(mpsim.MPSimWarning, match=r"m\.bnet: this is not UTF-8.*'ãåí' are garbled"):
        mpsim.load(path)
    path.write_bytes("cœur, 1\n".encode("cp1252"))
    with pytest.warns(mpsim.MPSimWarning, match="Western European"):
        assert list(mpsim.load(path).components) == ["cœur"]


@pytest.mark.parametrize(("name", "encoding"), [("ген", "windows-1251"), ("é", "windows-1252")])
def test_xml_may_declare_its_encoding(name, encoding, tmp_path):
    text = LEVELS_SBML.replace('qual:id="Y"', f'qual:id="Y" qual:name="{name}"')
    (tmp_path / "m.xml").write_bytes(text.replace("UTF-8", encoding).encode(encoding))
    assert mpsim.load(tmp_path / "m.xml").labels["Y"] == name


def test_accents_match_however_they_are_composed():
    model = mpsim.load(unicodedata.normalize("NFD", "gène, !gène\n"))
    assert model.mutate(unicodedata.normalize("NFD", "gène%0")).rules == {"gène": "0"}


def test_a_name_with_no_rule_is_an_input_unlike_a_constant():
    assert mpsim.load("x, 1\ny, x & z").rules == {"x": "1", "y": "x & z", "z": "z"}
    with pytest.warns(mpsim.MPSimWarning, match="X has no rule"):
        mpsim.load("x, 1\ny, X")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a, 1\n\nb, a\na, 0", "a has two rules: line 1 and line 4"),
        ("a, 1\nb, a & & c", "line 2: expected a name, '!' or '(' at column 8"),
        ("a, b, 0.5\na, c, 0.5", "probabilistic"),
        ("a, b, c", "third column"),
        ("factors, targets\nb, a", "line 1: the columns are swapped"),
        ("a b, 1", "'a b' cannot be a component's name"),
        ("x, 1\ny, x\na = b", "line 3: expected 'target, rule'"),
        ("a, 1\ntargets, factors\nb, a", "above the header"),
        ("<!DOCTYPE html><html><body>404<br></body>", "HTML page"),
        ("<svg/>", "neither SBML nor GINML"),
        ("targets, factors\n", "no component"),
        ("\n", "empty"),
        ('{"a": "1", "a": "0"}', "more than once"),
        ('{"a": ', "invalid JSON"),
        ("\x00\x00\x00\x01", "not a text file"),
        ("first, 1\nsecond,\x00 first", "line 2 holds a NUL byte"),
        ("%PDF-1.4", "PDF"),
    ],
)
def test_bad_files_name_themselves_and_the_cause(content, message, tmp_path):
    path = tmp_path / "bad.bnet"
    path.write_text(content)
    with pytest.raises(mpsim.MPSimError, match=rf"bad\.bnet: .*{re.escape(message)}"):
        mpsim.load(path)


def test_bad_sources(tmp_path):
    (tmp_path / "model.bnet").write_text(CLEAN)
    for source, options, message in [
        (str(tmp_path / "modle.bnet"), {}, "no such file; did you mean 'model.bnet'"),
        ("cell fate, v2.bnet", {}, "no such file"),
        (tmp_path, {}, "cannot be read"),
        (3, {}, "cannot read a model from the int"),
        (CLEAN, {"format": "sbml"}, "looks like bnet"),
        (CLEAN, {"format": "bnett"}, "did you mean 'bnet'"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=message):
            mpsim.load(source, **options)
    assert functions(mpsim.load(tmp_path / "model.bnet", "BNET")) == functions(mpsim.load(TOY_A))
