"""The notebooks, the manual's pictures, the pipeline and the conda recipe."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from rattler_build import PlatformConfig, RenderConfig, Stage0Recipe, VariantConfig

import colomoto_mpsim as mpsim
from tests.notebooks import NOTEBOOKS, executed, figures

ROOT = Path(__file__).parents[1]
NOT_IN_A_PLAIN_INSTALL = ["algorecell_types", "bonesis", "cmaboss", "distributed", "ginsim"]
NOT_IN_A_PLAIN_INSTALL += ["maboss", "pyboolnet"]


@pytest.fixture(autouse=True)
def _this_environment_first(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(path, tmp_path):
    notebook = nbformat.read(path, 4)
    stored = figures(notebook)
    if "extras" not in notebook.cells[0].source:
        hiding = f"import sys; sys.modules.update(dict.fromkeys({NOT_IN_A_PLAIN_INSTALL}))"
        notebook.cells.insert(0, nbformat.v4.new_code_cell(hiding))
    outputs = executed(notebook, tmp_path)
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"image/png", "text/html"} <= kinds
    assert not any("MPSimWarning" in output.get("text", "") for output in outputs)
    fresh = {code: found for code, found in figures(notebook).items() if code in stored}
    assert any(stored.values())
    assert fresh == stored, "the stored outputs are stale: run python -m tests.notebooks"


@pytest.mark.slow
def test_a_kernel_gets_the_menu_and_a_progress_widget(tmp_path):
    code = """
import colomoto_jupyter
menus = []
colomoto_jupyter.jupyter_setup = lambda name, **options: menus.append(options)
import colomoto_mpsim as mpsim
model = mpsim.load({"p53": "!x", "x": "!p53"})
mpsim.simulate(model, [], progress=True)
print(menus[0]["label"])
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    outputs = executed(notebook, tmp_path)
    assert any("widget-view" in kind for output in outputs for kind in output.get("data", {}))
    assert outputs[-1]["text"] == "MPSim\n"


@pytest.mark.slow
def test_the_picture_has_a_curve_for_each_treatment_and_dynamics(tmp_path):
    (tmp_path / "m.bnd").write_text("AKT: AKT\nHSPs: HSPs\nProliferation: AKT\n")
    (tmp_path / "m.cfg").write_text("AKT.istate = 1; Proliferation.istate = 0; max_time = 30;")
    draw = runpy.run_path(str(ROOT / "examples" / "lncap.py"))["draw"]
    figure = draw(mpsim.load(tmp_path / "m.bnd"), runs=100)
    ends = [{line.get_label(): line.get_ydata()[-1] for line in ax.lines} for ax in figure.axes]
    assert ends == [{"untreated": 1, "AKT inhibited": 0, "HSPs inhibited": 1}] * 4


def test_the_first_picture_shows_the_reversal_without_caspase_8():
    _, mutant = runpy.run_path(str(ROOT / "examples" / "cell_death.py"))["draw"]().axes
    necrosis = [bar.get_width() for bar in mutant.containers[-1]]
    assert necrosis == pytest.approx([0.144, 0.113, 0.356, 0.889], abs=0.001)


@pytest.mark.slow
def test_pipeline(tmp_path):
    folder = shutil.copytree(ROOT / "examples" / "pipeline", tmp_path / "pipeline")
    done = subprocess.run(["snakemake", "--cores", "2"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for model, mutants in [("cell-death", 28), ("feed-forward", 6)]:
        verdicts = pd.read_csv(folder / "results" / model / "robustness.csv")
        assert verdicts["mutant"].nunique() == mutants
        assert (folder / "results" / model / "effects.png").read_bytes().startswith(b"\x89PNG")


def test_the_conda_recipe_follows_the_package():
    path = ROOT / "recipes" / "conda" / "recipe.yaml"
    config = RenderConfig(PlatformConfig(experimental=True))
    [variant] = Stage0Recipe.from_file(path).render(VariantConfig(), config)
    recipe = variant.recipe.to_dict()
    assert (recipe["package"]["version"], recipe["build"]["noarch"]) == (
        mpsim.__version__,
        "python",
    )

    def normal(requirement):
        # On conda-forge, igraph is the C library alone.
        requirement = requirement.replace("python-igraph", "igraph")
        return re.sub(r"\s|-base", "", requirement).replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [f"python{project['requires-python']}", *project["dependencies"]]
    assert sorted(map(normal, recipe["requirements"]["run"])) == sorted(map(normal, wanted))
