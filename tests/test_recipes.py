"""What the recipes need from outside is said wherever they are used."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import colomoto_mpsim as mpsim

ROOT = Path(__file__).parents[1]
MANUAL = (ROOT / "docs" / "pipelines.md").read_text("utf-8")


def test_the_pipeline_pins_this_version_and_needs_no_personal_channel():
    environment = yaml.safe_load((ROOT / "examples/pipeline/environment.yaml").read_text())
    assert environment["channels"] == ["conda-forge"]
    assert environment["dependencies"] == [f"colomoto-mpsim =={mpsim.__version__}"]


@pytest.mark.slow
def test_the_image_compiles_every_kernel_outside_the_package(tmp_path):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    subprocess.run(
        [sys.executable, ROOT / "recipes/colomoto/compile.py"], env=environment, check=True
    )
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("colomoto_mpsim/**/*.py"))
    compiled = {re.split(r"\.|_\w{12}-", path.name)[1] for path in tmp_path.rglob("*.nbc")}
    assert compiled == set(re.findall(r"@entry\ndef (\w+)", sources))


def test_the_manual_names_what_the_images_page_still_lacks():
    header = yaml.safe_load(
        (ROOT / "recipes/colomoto/colomoto-mpsim.md").read_text().split("---")[1]
    )
    assert header["name"] == "colomoto_mpsim"
    assert all(key in header or f"`{key}`" in MANUAL for key in ("homepage", "release_url"))
