"""The manual's examples run, and its reference covers the interface."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim import compat
from colomoto_mpsim.cli import main
from tests.cli.test_experiment import SETUP
from tests.public_interface import flags, signatures
from tests.samples import zginml

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    """The code blocks of a page, but for those that a comment says cannot run here."""
    text = re.sub(r"(?s)<!-- not run:.*?-->\n```.*?```", "", page.read_text("utf-8"))
    return re.findall(rf"(?s)```{language}\n(.*?)```", text)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("mpsim ")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "pycon") or commands(p)], ids=lambda page: page.name
)
def test_examples_of_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples" / "pipeline" / "models" / "cell-death.bnet", tmp_path)
    (tmp_path / "model.zginml").write_bytes(zginml())
    (tmp_path / "setup.json").write_text(json.dumps(SETUP))
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(examples).failed == 0
    for command in commands(page):
        assert main(command) == 0, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_names_everything_public():
    def missing(names, page):
        text = (ROOT / "docs" / page).read_text("utf-8")
        return [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", text)]

    members = {name.rpartition(".")[2] for name in signatures() if not name.startswith("compat")}
    assert missing([*mpsim.__all__, *members], "python.md") == []
    assert missing(compat.__all__, "migrating.md") == []
    assert missing({flag for each in flags().values() for flag in each}, "command-line.md") == []
