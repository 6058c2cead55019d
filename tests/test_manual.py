"""The manual's examples run, and its links lead somewhere."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from colomoto_mpsim import compat
from colomoto_mpsim.cli import main
from tests.cli.test_experiment import SETUP
from tests.samples import zginml
from tests.shared_data import SHARED, needs_shared

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "CONTRIBUTING.md",
    *sorted(ROOT.glob("docs/*.md")),
]
CELL_DEATH = ROOT / "examples" / "pipeline" / "models" / "cell-death.bnet"
PUBLISHED = "needs published files"


def blocks(page, language, comment=""):
    """The code blocks of a page that stand under this comment, or by default under none."""
    found = re.findall(
        r"(?ms)^(?:<!-- ([^\n]*) -->\n)?```(\S+)\n(.*?)^```", page.read_text("utf-8")
    )
    return [code for said, kind, code in found if (said, kind) == (comment, language)]


def commands(page, comment=""):
    lines = "".join(blocks(page, "sh", comment)).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("mpsim ")]


class SampledFigures(doctest.OutputChecker):
    """Lets shares of four decimals differ by the error of two samples of 10,000 runs."""

    SHARE = re.compile(r"\b0\.\d{4}\b")

    def check_output(self, want, got, optionflags):
        wanted = iter(self.SHARE.findall(want))

        def as_wanted(found):
            share = next(wanted, found[0])
            return share if abs(float(share) - float(found[0])) < 0.03 else found[0]

        return super().check_output(want, self.SHARE.sub(as_wanted, got), optionflags)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "pycon") or commands(p)], ids=lambda page: page.name
)
def test_examples_of_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CELL_DEATH, tmp_path)
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples" / "known.csv", tmp_path / "examples")
    (tmp_path / "models").mkdir()
    for name, rule in [("first", "!MPT"), ("second", "!MPT | NFkB")]:
        variant = CELL_DEATH.read_text().replace("!MPT", rule)
        (tmp_path / "models" / f"{name}.bnet").write_text(variant)
    (tmp_path / "model.zginml").write_bytes(zginml())
    (tmp_path / "setup.json").write_text(json.dumps(SETUP))
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    runner = doctest.DocTestRunner(
        checker=SampledFigures() if page.name == "tutorial.md" else None,
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
    )
    assert runner.run(examples).failed == 0
    for command in commands(page):
        assert main(command) == 0, command


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page, PUBLISHED)], ids=lambda page: page.name
)
def test_examples_on_published_files(page, tmp_path, monkeypatch):
    """With few runs: the tests of cohorts, time and rankings check the published figures."""
    monkeypatch.chdir(tmp_path)
    models = SHARED / "models"
    for path in [*models.glob("maboss/*"), *models.glob("cohort/*"), *models.glob("validation/*")]:
        shutil.copy(path, tmp_path)
    shutil.copy(models / "flobak-2015.zginml", "Flobak_FullModel_S2_Dataset.zginml")
    for command in commands(page, PUBLISHED):
        status = main([*command, "--runs", "20", "--seed", "1"])
        assert status == (command[0] == "validate"), command  # those models fail some experiments


def test_only_the_examples_for_clusters_are_not_run():
    texts = {page.name: page.read_text("utf-8") for page in PAGES}
    comments = {name: set(re.findall("<!-- (.*) -->", text)) for name, text in texts.items()}
    assert [name for name, said in comments.items() if said - {PUBLISHED}] == ["pipelines.md"]
    assert [page.name for page in PAGES if blocks(page, "python")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_guide_to_mpbn_names_all_of_compat():
    text = (ROOT / "docs" / "migrating.md").read_text("utf-8")
    assert [name for name in compat.__all__ if f"`{name}`" not in text] == []
