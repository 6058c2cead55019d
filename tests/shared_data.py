"""The published models and reference values, which sit beside the checkout when they exist."""

import json
from collections import Counter
from pathlib import Path

import pytest

import colomoto_mpsim as mpsim

SHARED = Path(__file__).resolve().parents[2] / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the published models and reference values (../shared) are absent"
)


def shared_files(pattern):
    """Parameters for a test over files, or one skipped parameter when there are none."""
    paths = sorted(SHARED.glob(pattern))
    return [pytest.param(path, id=path.name) for path in paths] or [
        pytest.param(None, marks=needs_shared, id="absent")
    ]


def reference(name):
    return json.loads((SHARED / "reference" / name).read_text())


def reference_rows(name):
    return reference(name) if SHARED.is_dir() else [pytest.param(None, marks=needs_shared)]


def reference_network(row):
    """The small network that a row of a reference table names, with its speeds; and its start."""
    [network] = [each for each in reference("small-networks.json") if each["name"] == row["name"]]
    model = mpsim.load(network["rules"]).with_speeds(row["speeds"])
    return model, dict(zip(model.components, map(int, network["start"]), strict=True))


def paper_setup(name):
    """The model, the active components and the mutants of one of the paper's set-up files."""
    folder = SHARED / "models" / "paper"
    setup = json.loads((folder / "experiments" / name).read_text())
    model = mpsim.load(setup.get("f") or folder / setup["bnet_file"])
    return model, setup.get("init_active", []), setup.get("mutants", {})


def study_counts(row, model):
    """A row of the paper's study, by attractors spelt in the order of the model's components."""

    def spelt(attractor):
        values = dict.fromkeys(attractor["active"], "1") | dict.fromkeys(attractor["free"], "*")
        return "".join(values.get(name, "0") for name in model.components)

    return Counter({spelt(attractor): attractor["count"] for attractor in row["attractors"]})
