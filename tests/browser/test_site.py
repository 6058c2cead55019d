"""The site builds with no warning, covers the interface, and works from local files."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from sphinx.util.inventory import InventoryFile

import colomoto_mpsim as mpsim
from colomoto_mpsim import aliases
from tests.public_interface import flags, signatures

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The site, built by the README's command, but into another folder."""
    folder = tmp_path_factory.mktemp("site")
    [line] = re.findall(r"(?m)^sphinx-build .*", (ROOT / "README.md").read_text("utf-8"))
    _, *arguments, _ = shlex.split(line)
    assert "-W" in arguments
    command = [sys.executable, "-m", "sphinx", *arguments, str(folder / "html")]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "html"


def test_the_reference_has_every_public_name(site):
    with (site / "objects.inv").open("rb") as stream:
        inventory = InventoryFile.load(stream, "", "{}/{}".format)
    described = {name for names in inventory.values() for name in names}
    public = {name for name in signatures() if not name.startswith("compat.")}
    types = {name for name in public if name.partition(".")[0] in aliases.__all__}
    parameters = {"Dynamics.depth", "Dynamics.rates", "Score.name"}
    parameters |= {"Sheet.layout", "Sheet.names", "Sheet.values", "Sheet.sheet"}
    parameters |= {"Sheet.columns", "Sheet.classes", "Sheet.hashed"}
    parameters |= {f"Kinetics.{name}" for name in ("spread", "activators", "inhibitors", "hill")}
    wanted = {f"{mpsim.__name__}.{name}" for name in public - types - parameters - {"__version__"}}
    assert sorted(wanted - described) == []
    guide = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in aliases.__all__ if f"`{name}`" not in guide] == []


def test_the_reference_has_every_flag(site):
    text = (site / "docs" / "reference" / "commands.html").read_text("utf-8")
    _, *parts = re.split(r"<h3>(\w+)", text)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    for command, known in flags().items():
        entries = " ".join(re.findall(r"(?s)<dt>.*?</dt>", sections[command.split()[1]]))
        assert {flag.partition("=")[0] for flag in known} == set(
            re.findall(r"--[\w-]+", entries)
        ), command


def test_no_page_loads_anything_from_outside(site):
    outside = re.compile(r"""<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)=["'](?:https?:)?//""")
    pages = list(site.rglob("*.html"))
    assert site / "examples" / "cohort.html" in pages
    assert [path.name for path in pages if outside.search(path.read_text("utf-8"))] == []


def test_the_search_leads_to_guides_and_to_the_reference(site, page):
    page.goto((site / "docs" / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("synergy")
    page.keyboard.press("Enter")
    page.get_by_text("Search finished").wait_for()
    found = page.locator("ul.search")
    assert "Studies" in found.inner_text()
    found.get_by_role("link", name="colomoto_mpsim.Screen.synergy", exact=True).click()
    page.wait_for_url("**/reference/results.html*")
    assert "reference" in page.locator('[id="colomoto_mpsim.Screen.synergy"]').inner_text()


def test_a_reference_page_explains_parameters(site, page):
    page.goto((site / "docs" / "reference" / "analyses.html").as_uri())
    entry = page.locator('[id="colomoto_mpsim.screen"] + dd')
    assert "Parameters" in entry.locator(".field-list > dt").first.text_content()
    explained = entry.locator(".field-list dt strong").all_inner_texts()
    assert {"mutations", "readouts", "checkpoint"} <= set(", ".join(explained).split(", "))


def test_the_tutorial_shows_its_pictures_and_leads_on(site, page):
    page.goto((site / "docs" / "index.html").as_uri())
    page.locator("article").get_by_role("link", name="tutorial").click()
    page.wait_for_url("**/tutorial.html")
    widths = page.locator("article img").evaluate_all("all => all.map(img => img.naturalWidth)")
    assert len(widths) == 3 and min(widths) > 0
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    page.locator("article").get_by_role("link", name="Verdicts").click()
    page.wait_for_url("**/mutations.html#verdicts")
    assert page.locator("#verdicts > h2").is_visible()
