"""A class's name has one meaning in the whole package."""

import ast
from collections import defaultdict
from pathlib import Path

import colomoto_mpsim as mpsim

PACKAGE = Path(mpsim.__file__).parent


def test_no_two_classes_share_a_name():
    modules = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef):
                modules[node.name.lstrip("_")].append(str(path.relative_to(PACKAGE)))
    assert "Model" in modules
    assert {name: paths for name, paths in modules.items() if len(paths) > 1} == {}
