import csv
import io

import pytest
from scipy import stats

import colomoto_mpsim as mpsim
from tests.networks import RACE, TOY_A, TRAP
from tests.samples import LEVELS_GINML


def test_the_table_of_attractors():
    result = mpsim.simulate(RACE, {"x": 0.4}, runs=1000, seed=1)
    table = result.to_dataframe(confidence=0.9)
    assert list(table) == ["probability", "ci_low", "ci_high", "kind", "x", "y", "z"]
    assert table.iloc[:, 3:].values.tolist() == [["cyclic", 1, 0, "*"], ["fixed point", 0, 1, 0]]
    assert {type(value) for each in result.attractors for value in each.values()} == {int, str}
    for count, row in zip(result.counts, table.itertuples(), strict=True):
        assert (row.ci_low, row.ci_high) == pytest.approx(
            stats.binomtest(count, 1000).proportion_ci(0.9)
        )
    assert result.confidence_intervals(0.9).tolist() == table[["ci_low", "ci_high"]].values.tolist()


def test_long_tables_say_how_many_rows_they_leave_out():
    labels = {f"p{k}": "a & !a" for k in range(50)}
    profile = repr(mpsim.depth_profile(TOY_A, [], phenotypes=labels, exact=True)).splitlines()
    assert (len(profile), profile[-1]) == (44, "... and 12 more rows")


def test_a_phenotype_must_hold_on_the_whole_attractor_and_the_first_wins():
    result = mpsim.solve(RACE, {"x": 0.5}, depth=1, rates="single")
    labels = {
        "z": "z",
        "not z": {"z": 0, "x": 1},
        "either": "x & (z | !z)",
        "again": {"x": 1, "z": "*"},
    }
    expected = {"z": 0, "not z": 0, "either": 0.75, "again": 0, "other": 0.25, "unresolved": 0}
    with pytest.warns(mpsim.MPSimWarning, match="'either' hides 'again'|'z', 'not z' oscillates"):
        assert result.phenotypes(labels).to_dict() == pytest.approx(expected)
    for bad, message in [
        ({"other": "x"}, "kept for"),
        ({"p": "w"}, "unknown component"),
        (3, "dict"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=message):
            result.phenotypes(bad)


def test_levels_in_phenotypes_and_tables():
    result = mpsim.solve(LEVELS_GINML, {"S": 0.75})
    for label in ({"X": 2}, "X = 2", "X > 1", "X", "X_b2", {"X": [1, 2]}, "X != 0"):
        assert result.phenotypes({"high": label})["high"] == pytest.approx(0.75)
    assert result.phenotypes({"middle": {"X": 1}})["middle"] == 0
    assert result.to_dataframe(levels=True).iloc[:, 4:].values.tolist() == [[1, 2, 0], [0, 0, 0]]
    swinging = mpsim.solve({"X_b1": "1", "X_b2": "!X_b2"}, [])
    assert list(swinging.to_dataframe(levels=True)["X"]) == ["1:2"]


def test_a_component_cannot_take_the_place_of_a_figure():
    table = mpsim.solve({"probability": "0", "kind": "1"}, []).to_dataframe()
    assert (table["probability"][0], table["probability (component)"][0]) == (1, 0)


def test_unresolved_runs_show_in_every_form():
    with pytest.warns(mpsim.UnresolvedWarning):
        result = mpsim.simulate(TRAP, [], depth=1, rates="single", runs=10, max_steps=50)
    assert result.phenotypes(["a"]).to_dict() == {"a": 0, "other": 0, "unresolved": 1}
    for text in (repr(result), result._repr_html_()):
        assert "unresolved: 1" in text
    assert result.to_csv().splitlines()[-1].startswith("1.0,")
    assert ",unresolved," in result.to_csv()


def test_names_stay_text_in_html_and_csv():
    names = ["<script>x</script>", "=1+1", "@SUM(A1)", "SEPT2", "1E5"]
    model = mpsim.load(dict.fromkeys(names, 1))
    labels = {"<script>": {"SEPT2": 1}}
    screened = mpsim.screen(
        model, [], {"<script>": {"=1+1": 0}, "-x": {"1E5": 0}}, runs=5, phenotypes=labels
    )
    compared = mpsim.compare(model, [], simulators=(), runs=5, phenotypes=labels)
    result, profile = mpsim.solve(model, []), mpsim.depth_profile(model, [], exact=True)
    for shown in (model, result, screened, compared, profile):
        assert "<script" not in shown._repr_html_()
        assert "&lt;script&gt;" in shown._repr_html_()
    assert next(csv.reader(io.StringIO(result.to_csv())))[4:] == [
        names[0],
        *(f"'{n}" for n in names[1:]),
    ]
    assert "\n'-x," in screened.to_csv()
