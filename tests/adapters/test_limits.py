"""An input past each limit, in a process with a cap on memory and on processor time."""

import subprocess
import sys
from pathlib import Path

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.common import limits
from tests.samples import LEVELS_GINML, LEVELS_SBML, archive, sbml, transition

CAPPED = """
import resource, sys
from colomoto_mpsim.__main__ import run
resource.setrlimit(resource.RLIMIT_DATA, (3 * 2**29, 3 * 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
sys.exit(run())
"""


def with_entities(declarations, use):
    return f"<!DOCTYPE gxl [{declarations}]><gxl>{use}</gxl>"


def blow_up(pairs):
    """A rule whose diagram doubles with each pair, in the order in which names first appear."""
    first = " | ".join(f"a{k}" for k in range(pairs))
    return f"x, ({first}) & ({' | '.join(f'a{k} & b{k}' for k in range(pairs))})"


LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(12))
DEEP_MATH = "<apply><not/>" * 100_000 + "<true/>" + "</apply>" * 100_000
CASES = {
    "bytes in a file": lambda: " " * (limits.FILE_BYTES + 1),
    "bytes unzipped": lambda: archive({"ginml": " " * (limits.FILE_BYTES + 1)}),
    "nested brackets in a rule": lambda: "x, " + "(" * 10**6 + "x" + ")" * 10**6,
    "100,000 components": lambda: "".join(f"v{k}, 1\n" for k in range(200_000)),
    "lines in a model": lambda: "a = 1\n" * (limits.LINES + 1),
    "regulators": lambda: "x, " + " | ".join(f"v{k}" for k in range(limits.REGULATORS + 1)),
    "decision diagram": lambda: blow_up(40),
    "levels": lambda: sbml({"A": {"maxLevel": 10**9}}),
    "nested XML": lambda: sbml({"A": {}}, transition("A", (1, DEEP_MATH))),
    "XML elements": lambda: "<gxl>" + "<a/>" * limits.XML_ELEMENTS + "</gxl>",
    "only plain text": lambda: with_entities(LAUGHS, "&e12;"),
    "entity 'outside' is refused": lambda: with_entities(
        '<!ENTITY outside SYSTEM "x.txt">', "&outside;"
    ),
    "from one XML entity": lambda: with_entities(f'<!ENTITY e "{"a" * 10**5}">', "&e;" * 10**5),
    "XML entities": lambda: with_entities("".join(f'<!ENTITY e{k} "a">' for k in range(200)), ""),
    "nested brackets in JSON": lambda: '{"a":' + "[" * 10**6,
}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.parametrize("message", CASES)
def test_input_past_a_limit_is_refused(message, tmp_path):
    content, path = CASES[message](), tmp_path / "model"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, "info", path], capture_output=True, text=True
    )
    path.unlink()
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert message in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is that of Linux")
def test_a_saved_result_opens_under_a_cap_on_address_space():
    code = """
import resource, sys
from colomoto_mpsim import load, load_result
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**25, used + 2**25))
print(type(load_result(sys.argv[1])).__name__, len(load(sys.argv[2])))
"""
    root = Path(__file__).parents[2]
    paths = (
        root / "tests/data/format-1/screen.json",
        root / "examples/pipeline/models/feed-forward.bnet",
    )
    done = subprocess.run([sys.executable, "-c", code, *paths], capture_output=True, text=True)
    assert done.stdout == "Screen 3\n", done.stderr


def test_nesting_just_within_the_limit_does_not_exhaust_libsbmls_stack():
    depth = limits.XML_NESTING - 10
    math = "<apply><not/>" * depth + "<ci>A</ci>" + "</apply>" * depth
    assert mpsim.load(sbml({"A": {}}, transition("A", (1, math)))).rules == {"A": "A"}


@pytest.mark.parametrize("text", [LEVELS_GINML, LEVELS_SBML], ids=["ginml", "sbml"])
def test_a_plain_entity_is_read(text):
    body = text[text.index("<gxl" if "gxl" in text else "<sbml") :].replace('"Y"', '"&y;"')
    assert mpsim.load(f'<!DOCTYPE x [<!ENTITY y "Y">]>{body}') == mpsim.load(text)


def test_the_reference_states_every_limit():
    spelt = {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}
    spelt["FILE_BYTES"] = f"{limits.FILE_BYTES // 2**20} MiB"
    spelt["GENOME_BYTES"] = f"{limits.GENOME_BYTES // 2**30} GiB"
    assert [name for name, text in spelt.items() if text not in mpsim.LimitError.__doc__] == []
