"""What the recipes need from outside is said wherever they are used."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import colomoto_mpsim as mpsim

ROOT = Path(__file__).parents[1]
MANUAL = (ROOT / "docs" / "pipelines.md").read_text("utf-8")
KERNELS_USED = """
import runpy, sys
from numba.core.dispatcher import Dispatcher

runpy.run_path(sys.argv[1])
for name, module in list(sys.modules.items()):
    for kernel in vars(module).values() if name.startswith("colomoto_mpsim.") else ():
        is_entry = isinstance(kernel, Dispatcher) and kernel.targetoptions.get("nogil")
        if is_entry and kernel.signatures:
            print(kernel.__name__)
"""


def test_the_pipeline_pins_this_version_and_needs_no_personal_channel():
    environment = yaml.safe_load((ROOT / "examples/pipeline/environment.yaml").read_text())
    assert environment["channels"] == ["conda-forge"]
    assert environment["dependencies"] == [f"colomoto-mpsim =={mpsim.__version__}"]


@pytest.mark.slow
def test_the_image_needs_every_kernel_and_so_compiles_it():
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("colomoto_mpsim/**/*.py"))
    command = [sys.executable, "-c", KERNELS_USED, ROOT / "recipes/colomoto/compile.py"]
    used = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert set(used) == set(re.findall(r"@entry\ndef (\w+)", sources))


def test_the_manual_names_what_the_images_page_still_lacks():
    header = yaml.safe_load(
        (ROOT / "recipes/colomoto/colomoto-mpsim.md").read_text().split("---")[1]
    )
    assert header["name"] == "colomoto_mpsim"
    assert all(key in header or f"`{key}`" in MANUAL for key in ("homepage", "release_url"))
