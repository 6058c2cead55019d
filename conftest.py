"""What the tests and the examples of the docstrings share."""

import gc
import os
import random
import shutil
from types import SimpleNamespace

import matplotlib
import pytest


def pytest_configure():
    # The tests' workers have a core each, where the threads of linear algebra would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # as the command does


def pytest_collection_finish():
    gc.freeze()  # or each full collection goes over all the imported modules and tests


@pytest.fixture(autouse=True)
def _repeatable_fresh_seeds(monkeypatch):
    """A call with no seed draws one. Those draws are seeded too, so no test fails by chance."""
    draws = SimpleNamespace(randbits=random.Random(0).getrandbits)
    monkeypatch.setattr("colomoto_mpsim.common.checks.secrets", draws)


@pytest.fixture(autouse=True)
def _place_for_examples(request):
    """An empty folder and no screen, since examples write files and draw."""
    if isinstance(request.node, pytest.DoctestItem):
        if request.node.name.endswith(".to_biolqm") and not shutil.which("GINsim"):
            pytest.skip("the example needs the GINsim program")
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        matplotlib.use("agg")
        request.addfinalizer(_close_figures)


def _close_figures():
    import matplotlib.pyplot as plt

    plt.close("all")
