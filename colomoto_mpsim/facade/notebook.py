"""The tool's menu in JupyterLab. Only a Jupyter kernel imports this."""

from typing import Any

from colomoto_jupyter import jupyter_setup

_MODULE = "colomoto_mpsim"
_SNIPPETS = {
    "Load a model": 'model = mpsim.load("model.zginml")',
    "Mutate": 'mutant = model.mutate("p53%0")',
    "Attractors": "model.attractors()",
    "Simulate": 'result = mpsim.simulate(model, "random", depth="max")\nresult',
    "Solve exactly": 'result = mpsim.solve(model, "random", depth="max")\nresult',
    "Depth profile": 'mpsim.depth_profile(model, "random").plot();',
    "Screen mutants": 'mpsim.screen(model, "random", mpsim.single_mutants(model)).robustness()',
    "Compare with MaBoSS": 'mpsim.compare(model, "random")',
}
_EXPORTS = {
    "minibn": "minibn",
    "mpbn": "mpbn",
    "PyBoolNet": "pyboolnet",
    "MaBoSS": "maboss",
    "bioLQM": "biolqm",
}


def install_menu() -> None:
    """Add the menu. ``colomoto_jupyter`` shows it where ipylab is installed."""
    exports = [
        {"name": title, "snippet": [f"{tool}_model = model.to_{tool}()"]}
        for title, tool in _EXPORTS.items()
    ]
    menu: list[Any] = [
        {"name": "Import", "snippet": [f"import {_MODULE} as mpsim"]},
        *({"name": title, "snippet": code.split("\n")} for title, code in _SNIPPETS.items()),
        {"name": "Convert to", "sub-menu": exports},
    ]
    jupyter_setup(_MODULE, label="MPSim", color="#0072B2", menu=menu)
