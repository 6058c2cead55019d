"""The report that ``save("x.html")`` and ``--output x.html`` write."""

import base64
import re
from html.parser import HTMLParser
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.results.pages import report
from colomoto_mpsim.results.pages.contents import Contents, Part
from colomoto_mpsim.results.pages.page import Page

DATA = Path(__file__).parents[1] / "data"
HEADINGS = ["First look", "Plots", "Tables", "What was asked", "How to repeat it"]
RULES = {"a": "a", "b": "b", "growth": "a | b"}
MARKUP = '</td><script>alert("x")</script><img src=x>'
SAMPLE = {"runs": 200, "seed": 7}
ASKED = {"readouts": {MARKUP: "growth"}, **SAMPLE}
LINES = {MARKUP: RULES, "other": RULES | {"growth": "a"}}
RESULTS = {
    "simulate": lambda: mpsim.simulate(RULES, "random", **ASKED),
    "ensemble": lambda: mpsim.simulate(mpsim.Ensemble(LINES), "random", **SAMPLE),
    "screen": lambda: mpsim.screen(RULES, ["a"], {MARKUP: "a%0"}, **SAMPLE),
    "study": lambda: mpsim.screen(
        mpsim.Ensemble(LINES), [], ["a%0"], conditions={MARKUP: ["a"]}, **SAMPLE
    ),
    "compare": lambda: mpsim.compare(RULES, "random", simulators=[], **ASKED),
    "profile": lambda: mpsim.depth_profile(RULES, ["a"], phenotypes={MARKUP: "growth"}, **SAMPLE),
    "timecourse": lambda: mpsim.timecourse(RULES, ["a"], 2, points=3, **ASKED),
    "timescales": lambda: mpsim.timescales(RULES, ["a"], **ASKED),
    "trajectories": lambda: mpsim.trajectories(RULES, ["a"], steps=3, **SAMPLE),
}


class Document(HTMLParser):
    """A report's tags, and the texts within each kind of tag."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], {}
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.tags and data.strip():
            self.texts.setdefault(self.tags[-1][0], []).append(data)

    def every(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


def saved(result, folder):
    result.save(folder / "report.html")
    return Document((folder / "report.html").read_text(encoding="utf-8"))


def of_table(table):
    return Document(report.html_of(Contents(Page("h"), [], [Part("t", lambda: table)]), {}))


@pytest.mark.parametrize("kind", RESULTS)
def test_every_result_has_a_whole_report_that_loads_nothing(kind, tmp_path):
    result, own_figure = RESULTS[kind](), plt.figure()
    found = saved(result, tmp_path)
    assert found.texts["h2"] == HEADINGS
    assert not [text for text in found.texts["p"] if text.startswith(("Left out", "Next:"))]
    assert {"7", mpsim.__version__} <= set(found.texts["dd"])
    assert mpsim.load(RULES).fingerprint in found.texts["dd"] + found.texts["td"]
    for picture in found.every("img"):
        data = picture["src"].removeprefix("data:image/png;base64,")
        assert base64.b64decode(data).startswith(b"\x89PNG")
    assert found.every("script") == [{}] and not found.every("link")
    assert all(link["href"].startswith("#") for link in found.every("a"))
    assert not re.search(r"url\(|@import", found.texts["style"][0])
    assert kind == "trajectories" or MARKUP in found.texts["td"]
    assert plt.get_fignums() == [own_figure.number]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", sorted(path.relative_to(DATA).as_posix() for path in DATA.glob("format-*/*.json"))
)
def test_results_of_earlier_releases_have_reports(name, tmp_path):
    result = mpsim.load_result(DATA / name)
    found = saved(result, tmp_path)
    assert result.metadata["version"] in found.texts["dd"]
    assert found.every("img") and found.every("output")


def test_what_was_asked_is_in_the_users_words(tmp_path):
    study = mpsim.screen(RULES, ["a"], {"drug": "a%0", "b%0": "b%0"}, **ASKED)
    assert {"wild type; drug (a%0); b%0", f"{MARKUP} (growth)"} <= set(
        saved(study, tmp_path).texts["dd"]
    )


def test_a_long_table_is_cut_with_a_count():
    found = of_table(pd.DataFrame({"k": range(6000)}))
    assert found.texts["td"] == list(map(str, range(5000)))
    assert "Cut to the first 5,000 of 6,000 rows." in found.texts["p"][0]


def test_a_wide_table_is_cut_with_a_count():
    found = of_table(pd.DataFrame(0, range(400), range(300)))
    assert "the first 375 of 400 rows and the first 200 of 300 columns" in found.texts["p"][0]
    assert len(found.texts["td"]) == 375 * 200


def test_a_name_that_cannot_be_encoded_is_spelt_out():
    assert of_table(pd.DataFrame({"k": ["a\udc80"]}, dtype=object)).texts["td"] == [r"'a\udc80'"]


def test_a_warning_of_a_table_stands_beside_it(tmp_path):
    study = mpsim.screen({"s": "s", "x": "s & !x"}, ["s"], ["s%0"], **SAMPLE)
    notes = saved(study, tmp_path).texts["p"]
    assert any(re.match("Warning: .* half of the time", note) for note in notes)


def test_a_part_that_a_result_cannot_give_says_why(tmp_path):
    rules = {f"x{k}": 1 for k in range(20)}
    course = mpsim.timecourse(rules, [], 1, points=2, dynamics="asynchronous", **SAMPLE)
    notes = saved(course, tmp_path).texts["p"]
    assert any(note.startswith("Left out: a time course keeps the fates") for note in notes)


@pytest.fixture
def model_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpsim.save(RULES, "model.bnet")
    return "model.bnet"


@pytest.mark.parametrize(
    ("words", "title"),
    [
        ("run --exact", "Attractors"),
        ("run --phenotype grows=growth", "Phenotypes"),
        ("run --by b", "Activity by b"),
        ("attractors", "Attractors"),
        ("profile --exact", "Least depths"),
        ("timescales --exact", "Changes"),
        ("timecourse --until 2", "Fates"),
        ("screen --components a,b", "Effects"),
        ("screen --components a,b --rank growth --goal up", "Ranking: growth up"),
        ("screen --components a,b --synergy growth", "Pairs: growth down"),
    ],
)
def test_commands_report_what_they_were_asked(words, title, model_file, mpsim_command):
    command, *flags = words.split()
    status, out, _ = mpsim_command(command, model_file, "--init", "a,b", *flags, "--output=r.HTM")
    assert (status, out) == (0, "")
    assert title in Document(Path("r.HTM").read_text(encoding="utf-8")).texts["h3"]


def test_a_report_judges_by_the_commands_tolerance(model_file, mpsim_command):
    words = "--init", "random", "--mutate", "a%0", "--seed", 1, "--format", "html"
    strict = Document(mpsim_command("screen", model_file, *words)[1])
    lax = Document(mpsim_command("screen", model_file, *words, "--tolerance", 0.5)[1])
    assert "same direction" in strict.texts["td"] and "same direction" not in lax.texts["td"]
    assert "0.5" in lax.texts["dd"]


def test_a_flag_for_a_table_refuses_html_before_the_work(model_file, mpsim_command):
    status, _, error = mpsim_command("run", model_file, "--init", "a", "--fates", "f.html")
    assert status != 0 and "--output writes a report" in error
    assert not Path("f.html").exists()


def test_a_screens_report_can_lead_with_a_ranking_upward(tmp_path):
    study = mpsim.screen({"a": "a", "death": "!a"}, ["a"], ["a%0"], runs=500, seed=1)
    study.save(tmp_path / "report.html", rank="death", goal="up")
    text = (tmp_path / "report.html").read_text()
    assert text.index("Ranking: death up") < text.index("Ranking: death down")
    assert "Best first at taking death up" in text
    with pytest.raises(mpsim.MPSimError, match="rank is for a report"):
        study.save(tmp_path / "study.json", rank="death")
