"""A search says what its list rests on: oscillations, harm, marks and ties."""

import pytest

import colomoto_mpsim as mpsim
from tests.analyses.searches import listed, search, sets, text
from tests.studies.models import inputs

# Without A, these oscillate. Under single flips, death is then on 0.9 of the time, and growth 0.01.
DYING = mpsim.load({"A": 1, "growth": "A", "death": "!A & !death"}).with_speeds({"death": (9, 1)})
GROWING = mpsim.load({"A": 1, "growth": "A | !growth"}).with_speeds({"growth": (1, 99)})
WINDOW = (20, 40)


def death(expected):
    return [{"readout": "death", "expected": expected}]


def test_a_requirement_that_is_met_by_the_half_is_marked(tmp_path):
    found = search(DYING, [], require=death("< 0.6"))
    assert "assumes half" in text(found)
    assert "could break a requirement: A%0 for 'death < 0.6'" in text(found)
    found.save(tmp_path / "found.json")
    with pytest.warns(mpsim.MPSimWarning, match="counting an oscillation"):
        assert mpsim.load_result(tmp_path / "found.json").ranking()["assumes_half"].item()
    assert not search(DYING, [], require=death("< 0.6"), time=WINDOW).sets


def test_a_change_from_a_baseline_that_oscillates_is_marked():
    model = {"A": 1, "coin": "coin", "growth": "A", "death": "A & !death | !A & coin"}
    found = search(model, {"coin": 0.5}, require=death("same"))
    assert "could break a requirement: A%0 for 'death same'" in text(found)


@pytest.mark.parametrize("expected", ["oscillating", "<= 1"])
def test_a_requirement_that_any_share_meets_is_not_marked(expected):
    found = search(DYING, [], require=death(expected))
    assert listed(found) == sets("A%0")
    assert "half" not in text(found)


@pytest.mark.parametrize("aim", [{"top": 10}, {"target": 0.1}])
def test_a_set_that_the_half_makes_fail_a_requirement_is_named(aim):
    found = search(DYING, [], require=death("> 0.6"), **aim)
    assert not found.sets
    assert "1 set that it left out could belong: A%0." in text(found)


def test_a_set_that_the_half_keeps_from_the_target_is_named():
    found = search(GROWING, [], target=0.2)
    assert "1 set that it left out could belong: A%0." in text(found)
    assert "other sets may belong" in found.plot().get_xlabel()
    with pytest.warns(mpsim.MPSimWarning, match="could belong: A%0"):
        assert found.ranking().empty
    timed = search(GROWING, [], target=0.2, time=WINDOW, dynamics="fully-asynchronous")
    assert listed(timed) == sets("A%0")
    assert "half" not in text(timed)


def test_a_pair_that_the_half_keeps_out_of_the_top_is_named_after_a_resumption(tmp_path):
    rules = {"A": 1, "B": 1, "C": 1, "coin": "coin", "growth": "(C | coin) & (A | B | !growth)"}
    options = {"among": ["A%0", "B%0", "C%0"], "top": 1, "checkpoint": tmp_path}
    for _ in range(2):
        found = search(rules, {"coin": 0.2}, **options)
        assert listed(found) == sets("C%0")
        assert "1 set that it left out could belong: A%0 B%0." in text(found)


@pytest.mark.parametrize("aim", [{"top": 10}, {"target": 0.2}])
def test_a_set_that_is_left_out_is_named_without_its_idle_drugs(aim):
    rules = inputs(3) | {"A": 1, "coin": "coin", "growth": "A & coin | !A & !growth"}
    found = search(rules, {"coin": 0.5}, among=["A%0", "i0%0", "i1%0", "i2%1"], **aim)
    assert "1 set that it left out could belong: A%0." in text(found)


def test_a_set_that_no_share_would_let_in_is_not_named():
    rules = {"A": 1, "coin": "coin", "growth": "A | coin | !growth"}
    assert "half" not in text(search(rules, {"coin": 0.5}, among=["A%0"], target=0.2))


def test_a_wild_type_that_oscillates_puts_the_promise_in_doubt():
    found = search({"A": 1, "growth": "!A | !growth"}, [], among=["A%0"])
    assert "compared other sets with what oscillates: wild type." in text(found)
    assert "could belong" not in text(found)


@pytest.mark.parametrize(("goal", "rule", "said"), [("down", "", "raises"), ("up", "!", "lowers")])
def test_harm_under_a_condition_is_shown(goal, rule, said):
    model = {"A": 1, "line": "line", "coin": "coin", "growth": f"{rule}(A & line | !A & coin)"}
    options = {"among": ["A%0"], "conditions": {"first": {"line": 1}, "second": {"line": 0}}}
    found = search(model, {"coin": 0.5}, "growth", goal, **options)
    assert f"Harm: A%0 {said} growth from {int(goal == 'up')}.000 to 0." in text(found)
    assert "under the condition 'second'" in text(found)
    assert "'first'" not in text(found)
    assert "does harm" in found.plot().get_xlabel()


def test_harm_in_a_member_is_shown():
    rules = {"one": "A", "two": "A", "odd": "!A"}
    members = mpsim.Ensemble({name: {"A": 1, "growth": rule} for name, rule in rules.items()})
    assert "Harm: A%0 raises growth in 1 member (odd)." in text(search(members, []))


def test_a_plain_list_has_no_marks():
    page = text(search()).lower()
    assert [
        word for word in ("harm", "half", "no path", "forces the", " tie") if word in page
    ] == []


def test_a_forced_read_out_is_marked():
    found = search(among=["growth%0", "a%0"], size=1)
    assert "forces a component that the read-out is made of: growth%0." in text(found)
    found = search(DYING, [], among=["A%0", "death%0"], require=death("off"))
    assert "is made of: A%0 death%0 for 'death off'." in text(found)


def test_a_set_with_no_path_is_marked():
    """Under the Most Permissive law, a component's dependents give it more transitions."""
    rules = {"a": 1, "r": "!a | r", "c": "a", "d": "c", "e": "d"}
    found = search(rules, [], "r", "up", among=["c%0"], dynamics="most-permissive")
    assert "There is no path from the set to the read-out: c%0." in text(found)


@pytest.mark.parametrize("other", ["0", "coin"])
def test_a_top_that_cuts_through_a_tie_says_so(other):
    model = {"a": 1, "b": 1, "c": 1, "coin": "coin", "growth": f"a & b & c | {other}"}
    options = {"init": {"coin": 0.5}, "among": ["a%0", "b%0", "c%0"]}
    found = search(model, top=2, **options)
    [left_out] = set(options["among"]) - set(found.sets)
    assert f"cuts through a tie. Not listed, but as good as the last that is: {left_out}." in text(
        found
    )
    assert "1 tied with the last" in found.plot().get_xlabel()
    assert " tie" not in text(search(model, top=3, **options))


def test_a_list_that_ends_at_a_gap_has_no_tie():
    assert " tie" not in text(search(top=2))
    assert " tie" not in text(search(inputs(30) | {"growth": "i0"}, among=["i0%0", "i1%0"], top=1))
