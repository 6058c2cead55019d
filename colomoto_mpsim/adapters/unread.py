"""What a file is when it is nothing that we read, and the way to a model if there is one."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from colomoto_mpsim.adapters.lines import Line
from colomoto_mpsim.errors import MPSimError, NotAModelError

_NO_RULES = "it holds interactions, but no rules. Write a rule for each target, in bnet"
_CASQ = "CaSQ makes a logical model of it: casq {} model.sbml"
_UNPACK = "unpack it first"
_SHEET = "if it has a column of targets and one of rules, save it as CSV"


def _other(what: str, advice: str = "") -> MPSimError:
    return NotAModelError(f"this is {what}{advice and ': '}{advice}")


def _model(what: str, advice: str = "") -> MPSimError:
    return MPSimError(f"this is {what}, which is not read{advice and '. '}{advice}")


def _through_biolqm(what: str, suffix: str) -> MPSimError:
    return _model(what, f"bioLQM converts it: biolqm.save(biolqm.load('m.{suffix}'), 'm.sbml')")


def _bma(kind: str) -> MPSimError:
    call = f"biodivine_aeon.BooleanNetwork.from_bma_{kind}(text)"
    return _model("a BioModelAnalyzer (BMA) model", f"A recent AEON reads it: load({call})")


_BINARY = {
    rb"\x1f\x8b": ("a gzip archive", _UNPACK),
    rb"BZh[1-9]1AY": ("a bzip2 archive", _UNPACK),
    rb"\xfd7zXZ": ("an xz archive", _UNPACK),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb"(?s:.{257})ustar[ \0]": ("a tar archive", _UNPACK),
    rb"%PDF": ("a PDF document", ""),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a(?s:.{0,12})\0|II\*\0|MM\0\*": ("a picture", ""),
    rb"\xd0\xcf\x11\xe0": ("an Excel or Word file (.xls, .doc)", _SHEET),
    rb"\{\\rtf": ("a rich text (RTF) document", "save it as plain text"),
    rb"MATLAB [57]\.[0-9] MAT-file": ("a MATLAB data file", ""),
    rb"RD[ABX][23]\n": ("an R data file", "BoolNet's saveNetwork writes a network as bnet"),
    rb"\x80[\x02-\x05][\x95c}\]]": ("a Python pickle", "unpickle it yourself, if you trust it"),
    rb"version https://git-lfs": ("a Git LFS pointer", "fetch the file with git lfs pull"),
}
_ARCHIVES = {
    "xl/workbook.xml": ("an Excel spreadsheet (.xlsx)", _SHEET),
    "word/document.xml": ("a Word document (.docx)", "save it as plain text"),
    "content.xml": ("an OpenDocument spreadsheet or text", _SHEET),
    "manifest.xml": ("a COMBINE archive", "unpack it, and load its SBML file"),
}
_GRAPHS = {"graphml": "a GraphML graph", "pathway": "a KEGG pathway (KGML)"}
_EDGE_SIGN = r"[+-]?1|[+-]|p[pd]|(?i:activat|inhibit|repress|interact|positi|negati)[\w-]*"
_EDGE = re.compile(rf"\S*[^\s,;=][ \t]+(?:{_EDGE_SIGN})(?:[ \t]+[^\s&|]+)+")
_EDGE_HEADER = re.compile(r"(?i)\W*(source|from|regulator)\W+(\w+\W+)?(target|to)(\W.*)?")


def refuse_binary(data: bytes) -> None:
    for mark, (what, advice) in _BINARY.items():
        if re.match(mark, data):
            raise _other(what, advice)


def archive(members: Sequence[str]) -> MPSimError:
    """The refusal of a zip archive that is not GINsim's."""
    for member, (what, advice) in _ARCHIVES.items():
        if member in members:
            return _other(what, advice)
    return NotAModelError(
        "this zip archive holds no GINsim-data/regulatoryGraph.ginml. "
        "Ensemble reads an archive of models"
    )


def xml(root: str, text: str) -> MPSimError:
    """The refusal of XML that is neither SBML nor GINML."""
    if root == "sbgn":
        return _other("an SBGN-ML map, which holds no rules", _CASQ.format("map.sbgn"))
    if root in _GRAPHS:
        return _other(_GRAPHS[root], _NO_RULES)
    if root == "graph":
        return _other("an XGMML graph", _NO_RULES)
    if root == "pnml":
        return _model("a Petri net (PNML)")
    if root in ("AnalysisInput", "Model") and "RangeFrom" in text:
        return _bma("xml")
    if root == "sedML":
        return _other("a SED-ML experiment", "load the model that it names")
    if root == "RDF" and "biopax" in text[:5000]:
        return _other("a BioPAX pathway", _NO_RULES)
    return NotAModelError(f"this XML is neither SBML nor GINML: its root is <{root}>")


def sbml_without_qual(text: str) -> MPSimError:
    advice = f". It is a CellDesigner map, and {_CASQ.format('map.xml')}"
    return MPSimError(
        "this is SBML without the qual package: it holds no logical model"
        + (advice if "celldesigner" in text[:5000] else "")
    )


def refuse_json(document: Mapping[str, Any]) -> None:
    """Refuse a JSON object that is neither rules nor primes."""
    model = document.get("Model", document.get("model"))
    if document.get("format") == "colomoto-mpsim":
        raise _other("a saved result, not a model", "open it with load_result")
    if isinstance(model, dict) and "variables" in map(str.lower, model):
        raise _bma("json")
    if "bnet_file" in document:
        raise _other("a set-up file of mpbn-sim", "run it with mpsim experiment")
    if "nbformat" in document and "cells" in document:
        raise _other("a Jupyter notebook")
    if isinstance(document.get("elements"), dict):
        raise _other("a Cytoscape graph", _NO_RULES)
    if any(value is None or isinstance(value, dict | float) for value in document.values()):
        raise _other("JSON, but neither rules by name nor PyBoolNet's primes")


def refuse_edge_list(lines: Sequence[Line]) -> None:
    """Refuse a table of interactions, which with two columns would pass for bnet."""
    header = _EDGE_HEADER.fullmatch(lines[0].text[:200]) if len(lines) > 1 else None
    if header is None:
        return
    is_rule = re.compile(rf"^\W*{header[3]}\b|[&|!=]|<-")
    if not any(is_rule.search(line.text) for line in lines):
        raise _other("a list of edges", _NO_RULES)


def text(lines: Sequence[Line]) -> MPSimError | None:
    """The refusal of text that could not be read, if it is in some other format."""
    heads = [line.text[:400].strip() for line in lines[:200]]

    def most(pattern: str | re.Pattern[str]) -> bool:
        return 2 * sum(re.fullmatch(pattern, head) is not None for head in heads) > len(heads)

    if not heads:
        return None
    if re.fullmatch(r"\.v\s+[0-9]+", heads[0]):
        return _through_biolqm("a model in the cnet format of BNS", "cnet")
    if re.match(r"(strict\s+)?(di)?graph\b[^=,]*[{\[]", " ".join(heads[:2])):
        return _other("a DOT or GML graph", _NO_RULES)
    if heads[0].startswith("MODULE main"):
        return _model("a NuSMV model")
    if any(re.fullmatch(r'"?\w+"?\s*\[\s*0(\s*,\s*[0-9]+)+\s*\]', head) for head in heads):
        return _model("an automata network of Pint")
    if most(r"[\w\s&^]+-[>|]\s*\w+") and any(re.search("[&^]", head) for head in heads):
        return _through_biolqm("a model in boolSim's format", "boolsim")
    if most(_EDGE):
        return _other("an interaction graph (SIF)", _NO_RULES)
    if len(heads) > 2 and most(r"[0-9]+\s+[0-9]+"):
        return _through_biolqm("a truth table", "tt")
    if most(r"\w+\s*:\s*[\w\s&|!()]+") and any(re.search("[&|!]", head) for head in heads):
        return _model("bioLQM's list of functions", "With a comma for each colon, it is bnet")
    return None
