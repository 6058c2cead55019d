"""What an import or a command loads, and what it leaves alone. Each runs in a new process."""

import json
import subprocess
import sys

import pytest

# Each of these takes a tenth of a second or more to import, and most calls need none.
HEAVY = [
    *("biolqm", "colomoto_jupyter", "ginsim", "maboss", "mpbn", "pyboolnet"),
    *("bs4", "distributed", "igraph", "IPython", "ipywidgets", "libsbml", "matplotlib"),
    *("networkx", "openpyxl", "scipy.integrate", "scipy.sparse", "scipy.stats"),
]


def last_line_of(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_the_library_compiles_nothing_changes_no_setting_and_loads_nothing_heavy():
    is_unchanged, compiled, modules = last_line_of("""
import gc, json, logging, os, random, sys, threading
import numpy, pandas

def settings():
    return (
        sys.getrecursionlimit(), dict(os.environ), random.getstate(), numpy.geterr(),
        numpy.random.get_state()[1].tolist(), pandas.get_option("display.max_columns"),
        logging.root.handlers[:], threading.active_count(),
        gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(),
    )

before = settings()
from colomoto_mpsim import *
from colomoto_mpsim.cli import parser
from colomoto_mpsim.engine.kernels.advance import advance
parser()
print(json.dumps([settings() == before, len(advance.signatures), list(sys.modules)]))
""")
    assert is_unchanged
    assert compiled == 0
    assert [name for name in [*HEAVY, "colomoto_mpsim.facade.notebook"] if name in modules] == []


@pytest.mark.slow
def test_a_command_loads_no_other_analysis_and_nothing_heavy():
    modules = last_line_of("""
import json, sys
from colomoto_mpsim.__main__ import run
sys.argv = ["mpsim", "demo", "--runs", "100"]
assert run() == 0
print(json.dumps(list(sys.modules)))
""")
    analyses = {
        name.split(".")[2] for name in modules if name.startswith("colomoto_mpsim.analyses.")
    }
    assert analyses == {"compare"}
    assert [name for name in HEAVY if name in modules] == []
