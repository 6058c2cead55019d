import pytest
from hypothesis import given
from hypothesis import strategies as st

import colomoto_mpsim as mpsim
from colomoto_mpsim.results.pages import shortening as labels
from tests.networks import TOY_A, padded
from tests.results.swing import SWING, SWING_INIT

# Each of 60 outputs with long names reads an input of its own.
WIDE = padded({f"a_very_long_name_that_many_outputs_share_{k}": f"idle{k}" for k in range(60)}, 60)
SAMPLED = {"runs": 300, "seed": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    "analyse",
    [
        lambda init, **more: mpsim.simulate(WIDE, init, **SAMPLED, **more),
        lambda init, **more: mpsim.depth_profile(WIDE, init, **SAMPLED, **more),
        lambda init, **more: mpsim.compare(WIDE, init, simulators=(), **SAMPLED, **more),
        lambda init, **more: mpsim.timescales(WIDE, init, **SAMPLED, **more),
    ],
    ids=["run", "profile", "compare", "timescales"],
)
@pytest.mark.parametrize("random", [4, 60])
@pytest.mark.parametrize("readouts", [None, list(WIDE)], ids=["whole", "kept"])
def test_every_result_fits_on_a_page(analyse, random, readouts):
    result = analyse({f"idle{k}": "*" if k < random else 1 for k in range(60)}, readouts=readouts)
    lines = repr(result).splitlines()
    assert len(lines) < 60
    assert max(map(len, lines)) < 170
    assert result._repr_html_().count("<tr>") < 45


def test_many_attractors_give_way_to_the_outputs():
    result = mpsim.simulate(
        padded(SWING, 40), {f"idle{k}": "*" for k in range(40)} | SWING_INIT, seed=1
    )
    for text in (repr(result), result._repr_html_()):
        for part in ("10,000 attractors", "oscillating", "random in 42 of the 44", "by="):
            assert part in text
    [row] = [line.split() for line in repr(result).splitlines() if line.startswith("y ")]
    assert list(map(float, row[1:5])) == pytest.approx([0.2, 0.2, 0.6, 0.3], abs=0.025)


def test_levels_are_shown_and_tables_keep_their_bits():
    result, profile = mpsim.solve(SWING, SWING_INIT), mpsim.depth_profile(SWING, SWING_INIT)
    compared = mpsim.compare(SWING, SWING_INIT, simulators=(), **SAMPLED)
    for shown in (result, profile, compared):
        assert "t X=1:2 y*" in repr(shown)
        assert "X_b" not in repr(shown) + shown._repr_html_()
        assert "X_b2" in shown.to_csv()


def test_a_cut_label_keeps_what_sets_its_attractor_apart():
    shared = [f"shared{k}" for k in range(30)]
    names = [" ".join(shared + own) for own in (["p"], ["p*"], ["p", "X=2"], ["'q r'"], [])]
    cut = labels.apart(names, 40)
    assert [[word for word in label.split() if "shared" not in word] for label in cut] == [
        ["p", "!X", "..."],
        ["p*", "..."],
        ["p", "X=2", "..."],
        ["'q", "r'", "..."],
        ["!p", "!'q", "r'", "..."],
    ]
    assert max(map(len, cut)) <= 40


@given(st.lists(st.text("ab *'=.", max_size=40), unique=True, max_size=12), st.integers(12, 30))
def test_no_two_names_are_cut_to_the_same_text(names, width):
    for cut in (labels.distinct(names, width), labels.apart(names, width)):
        assert len(set(cut)) == len(names)
        assert all(len(label) <= width for label in cut)


def test_an_exact_share_reads_as_a_percentage():
    trapped = {"x": "!y & !z | k", "y": "!x & !w | k", "k": "x & y", "z": "x", "w": "y"}
    with pytest.warns(mpsim.UnresolvedWarning, match="^100 % of the walks"):
        mpsim.solve(trapped, [], dynamics="fully-asynchronous")
    assert "unresolved" not in repr(mpsim.solve(TOY_A, []))
