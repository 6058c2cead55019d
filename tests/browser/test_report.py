"""A screen's report, as a colleague opens it."""

import pandas as pd
import pytest

import colomoto_mpsim as mpsim

pytestmark = pytest.mark.slow

SCRIPT = "<script>document.title = 'ran'</script>"
LONG = "Inhibition of the receptor tyrosine kinase, at the highest dose that was tolerated " * 2
UNBROKEN = "Phosphatidylinositol_3_kinase_catalytic_subunit_alpha_" * 3
MUTANTS = {
    SCRIPT: "a%0",
    LONG.strip(): "a%0 b%0",
    UNBROKEN: "b%1",
    '"><img src=x onerror=alert(1)> & $x^2$': "c%0",
    "drug 10": "c%1",
    "drug 9": "a%0 c%0",
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    rules = {"a": "a", "b": "b", "c": "c", "growth": "a | b & c"}
    readouts = {"growth": "growth", "<b>death</b>": "!growth"}
    path = tmp_path_factory.mktemp("report") / "screen.html"
    mpsim.screen(rules, "random", MUTANTS, readouts=readouts, runs=4000, seed=1).save(path)
    return path.as_uri()


def table_of(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title, exact=True)).last


def column(table, title):
    place = table.locator("th").all_text_contents().index(title) + 1
    return table.locator(f"td:nth-child({place})").all_text_contents()


def test_names_stay_text_and_fit_the_window(page, report, tmp_path):
    page.goto(report)
    page.screenshot(path=tmp_path / "whole.png", full_page=True)
    assert page.title() == page.inner_text("h1") != "ran"
    assert page.locator("script").count() == 1 and page.locator("b").count() == 0
    assert set(column(table_of(page, "Ranking: <b>death</b> down"), "mutant")) == set(MUTANTS)
    assert page.evaluate("[...document.images].map(each => each.naturalWidth > 0)") == [True] * 2
    for width in (1280, 420):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_table_is_sorted_and_filtered(page, report, tmp_path):
    page.goto(report)
    effects = table_of(page, "Effects")
    first = column(effects, "change")
    changes = sorted(map(float, first))
    assert changes[0] < 0 < changes[-1]

    by_change = effects.get_by_role("button", name="change")
    by_change.click()
    assert list(map(float, column(effects, "change"))) == changes
    by_change.click()
    assert list(map(float, column(effects, "change"))) == changes[::-1]
    effects.screenshot(path=tmp_path / "sorted.png")

    effects.get_by_role("searchbox").fill("<SCRIPT> permissive")
    assert column(effects, "mutant") == [SCRIPT] * 2
    assert column(effects, "readout") == ["<b>death</b>", "growth"]
    assert effects.locator("output").inner_text() == "2 of 48 rows"
    effects.screenshot(path=tmp_path / "filtered.png")
    assert len(column(table_of(page, "Activity"), "mutant")) == 56

    effects.get_by_role("searchbox").fill("")
    by_change.click()
    assert column(effects, "change") == first

    effects.get_by_role("button", name="mutant").click()
    names = column(effects, "mutant")
    assert names.index("drug 9") < names.index("drug 10")


def test_sorting_and_the_filter_reach_rows_that_are_not_laid_out(page, tmp_path):
    mpsim.trajectories({"a": "!a"}, [], steps=999, runs=2).save(tmp_path / "long.html")
    page.goto((tmp_path / "long.html").as_uri())
    means = table_of(page, "Mean activity")
    assert column(means, "step") == list(map(str, range(300)))
    means.get_by_role("searchbox").fill("987")
    assert column(means, "step") == ["987"] and not means.locator(".more").is_visible()
    means.get_by_role("searchbox").fill("")
    means.get_by_role("button", name="step").dblclick()
    assert column(means, "step")[0] == "999"
    means.get_by_role("button", name="Show the other 700").click()
    assert column(means, "step") == list(map(str, range(999, -1, -1)))


def test_one_patient_is_found_among_a_thousand(page, tmp_path):
    names = [f"patient-{k:04}" for k in range(1000)]
    mutations = pd.DataFrame({"relay": [1, None] * 500}, names)
    cohort = mpsim.Ensemble.from_tables({"a": 1, "relay": "a", "out": "relay"}, mutations=mutations)
    drugs = {f"drug {k}": "a%0" for k in range(6)}
    options = {"readouts": "out", "dynamics": "asynchronous", "runs": 100, "seed": 1}
    mpsim.screen(cohort, "initial", drugs, **options).save(tmp_path / "cohort.html")
    page.goto((tmp_path / "cohort.html").as_uri())
    table = table_of(page, "Each member's responses")
    table.locator("input").fill("patient-0999")
    assert column(table, "mutant") == list(drugs)
    assert set(column(table, "response")) == {"down"}
    table.locator("input").fill("patient-0998")
    assert set(column(table, "mutations")) == {"relay%1"}
