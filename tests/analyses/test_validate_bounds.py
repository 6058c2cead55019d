"""Verdicts near a bound: none contradicts its interval, and a looser expectation does no worse."""

import itertools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import colomoto_mpsim as mpsim
from tests.networks import TRAP

pytestmark = pytest.mark.filterwarnings("ignore:undecided under some dynamics")

RANK = {"fail": 0, "undecided": 1, "pass": 2}
# Each read-out copies inputs, so its true mean follows from their chances. Runs with d on cycle
# outside any attractor, and so are unresolved.
MODEL = {name: name for name in ("p", "q", "s", "d")} | {
    "out": "p",
    "X_b1": "p | q",
    "X_b2": "p & q",
    "beat": "s & !beat",
    **{name: f"d & ({rule})" for name, rule in TRAP.items()},
}


def checked(expectations, init, readout="out", cells=(), **options):
    rows = [{"readout": readout, "expected": each, **dict(cells)} for each in expectations]
    options = {"dynamics": "fully-asynchronous", "seed": 1, "jobs": 1, "max_steps": 60} | options
    return mpsim.validate(MODEL, init, rows, **options)


def verdicts(*arguments, **options):
    return checked(*arguments, **options).to_dataframe()["verdict"].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_fate_is_above_0(seed):
    rows = ["> 0", "> 0.001", "<= 0", "<= 0.001"]
    assert verdicts(rows, {"p": 0.005}, seed=seed) == ["pass", "pass", "fail", "fail"]


def test_one_run_proves_that_a_fate_comes():
    singles = 0
    for seed in range(12):
        [found] = checked(["> 0"], {"p": 0.0002}, seed=seed).to_dataframe().to_dict("records")
        assert found["verdict"] == "pass"
        singles += round(found["mean"] * found["runs"]) == 1
    assert singles >= 3


@pytest.mark.parametrize("seed", range(3))
def test_a_fine_tolerance_is_kept(seed):
    assert verdicts([0.3], {"p": 0.305}, tolerance=0.001, seed=seed) != ["pass"]
    assert verdicts([0.3], {"p": 0.315}, tolerance=0.001, seed=seed) == ["fail"]


@pytest.mark.parametrize("gap", [0.01, 0.002, 0.00001])
def test_a_mean_at_an_end_of_its_range_is_not_on_a_bound_beside_it(gap):
    expected = ["pass", "pass", "fail", "fail"]
    assert verdicts([f"{sign} {gap:f}" for sign in ("<", "<=", ">", ">=")], []) == expected
    assert verdicts([f"{sign} {1 - gap}" for sign in (">", ">=", "<", "<=")], ["p"]) == expected


@pytest.mark.parametrize(
    ("readout", "init", "value"),
    [("out", [], 0), ("out", ["p"], 1), ("X", ["p"], 1), ("0.1 p + 0.2 q", ["p", "q"], 0.3)],
)
def test_the_one_value_of_all_runs_decides_a_bound_on_it(readout, init, value):
    rows = [f"{sign} {value}" for sign in (">=", "<=", ">", "<")]
    result = checked(rows, init, readout, runs=10_000)
    assert result.to_dataframe()["verdict"].tolist() == ["pass", "pass", "fail", "fail"]
    assert "the one value that every run gave" in repr(result)
    assert "undecided" in verdicts(rows, init, readout, runs=9_000)


def test_a_mean_on_a_bound_is_undecided_and_the_warning_says_why():
    with pytest.warns(mpsim.MPSimWarning, match="unless a mean lies exactly on its bound"):
        assert verdicts([">= 0.5", "> 0.5", "< 0.5"], {"p": 0.5}) == ["undecided"] * 3


class Bounds(NamedTuple):
    """An expectation as it is written, with the means that meet it."""

    text: object
    low: float = -math.inf
    high: float = math.inf
    is_open: bool = False
    options: dict = {}  # noqa: RUF012

    def holds(self, mean):
        return self.low < mean < self.high if self.is_open else self.low <= mean <= self.high

    def is_within(self, other):
        if other.is_open and not self.is_open:
            return other.holds(self.low) and other.holds(self.high)
        return other.low <= self.low and self.high <= other.high


def near(rng, value, low, high, count):
    """Numbers in a range, at distances from a value that go from none to plenty."""
    distances = rng.choice([0, 1e-5, 0.001, 0.003, 0.008, 0.02, 0.1], count)
    return np.clip(value + distances * rng.choice([-1, 1], count), low, high).round(6).tolist()


def of_a_mean(rng, mean, bottom, top):
    above, below = near(rng, mean, bottom, top, 3), near(rng, mean, bottom, top, 3)
    low, high = sorted(near(rng, mean, bottom, top, 2))
    return [
        *(
            Bounds(f"{sign} {b:f}", low=b, is_open=sign == ">")
            for b in above
            for sign in (">", ">=")
        ),
        *(
            Bounds(f"{sign} {b:f}", high=b, is_open=sign == "<")
            for b in below
            for sign in ("<", "<=")
        ),
        Bounds((low, high), low, high),
    ]


def assert_sound(found, truth):
    """``found`` has pairs of an expectation and its row of the table."""
    for bounds, row in found:
        meets = [bounds.holds(end) for end in (row["ci_low"], row["ci_high"])]
        is_apart = row["ci_high"] <= bounds.low or row["ci_low"] >= bounds.high
        is_one_value = row["runs"] == 10_240 and row["mean"] == pytest.approx(truth, abs=1e-12)
        if row["verdict"] != "undecided" and not row.get("unresolved"):
            assert (row["verdict"] == "pass") == bounds.holds(round(truth, 12)), (bounds, row)
        if row["verdict"] == "pass":
            assert all(meets) or (is_one_value and bounds.holds(round(truth, 12))), (bounds, row)
        if row["verdict"] == "fail":
            assert (is_apart and not any(meets)) or is_one_value, (bounds, row)
    for (strict, first), (loose, second) in itertools.permutations(found, 2):
        if strict.is_within(loose):
            assert RANK[second["verdict"]] >= RANK[first["verdict"]], (strict, loose, first, second)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mean", "level", "score", "half", "change", "oscillating"])
def test_no_verdict_contradicts_its_interval_and_no_looser_expectation_does_worse(kind):
    rng = np.random.default_rng(sum(kind.encode()))
    seen = set()
    for seed in range(6):
        p, q = rng.choice([0, 0.0003, 0.005, 0.3, 0.5, 0.995, 1], 2).tolist()
        init = {"p": p, "q": q, "s": p, "d": 0.004 if seed % 3 == 2 else 0}
        readout, truth, bottom, top = {
            "level": ("X", p + q, 0, 2),
            "score": ("p - 0.5 q", p - 0.5 * q, -0.5, 1),
            "half": ("beat", p / 2, 0, 1),
            "oscillating": ("beat", p, 0, 1),
            "change": ("out", -p, 0, 1),
        }.get(kind, ("out", p, 0, 1))
        # So high a confidence that no verdict in the whole test should be false.
        options = {"seed": seed, "runs": 10_240, "confidence": 0.9999}
        if kind == "change":
            options["cells"] = {"mutation": "p%0"}
            alone = [
                Bounds(word, low, high, word != "same", {"tolerance": t})
                for t in near(rng, p, 0.0001, 0.999, 3)
                for word, low, high in (("down", -math.inf, -t), ("same", -t, t))
            ]
        elif kind == "oscillating":
            cutoffs = near(rng, p, 0.5, 0.9999, 4)
            alone = [Bounds("oscillating", c, options={"cutoff": c}) for c in cutoffs]
        else:
            together = of_a_mean(rng, truth, bottom, top)
            table = checked([each.text for each in together], init, readout, **options)
            assert_sound(
                list(zip(together, table.to_dataframe().to_dict("records"), strict=True)), truth
            )
            [value] = near(rng, truth, bottom, top, 1)
            alone = together[:3] + [
                Bounds(value, value - t, value + t, options={"tolerance": t}) for t in (0.001, 0.02)
            ]
        found = []
        for bounds in alone:
            table = checked([bounds.text], init, readout, **options, **bounds.options)
            found.append((bounds, table.to_dataframe().iloc[0].to_dict()))
            seen.add(found[-1][1]["verdict"])
        assert_sound(found, truth)
    assert seen == set(RANK)


def test_a_file_of_release_1_3_says_whether_the_correction_concerns_it():
    folder = Path(__file__).parents[1] / "data" / "release-1.3"
    sound = mpsim.load_result(folder / "validation.json")
    assert "Outdated" not in repr(sound)
    assert "did not record which rows the wild type passes too" in repr(sound)
    assert "wild_type_passes" not in [*sound.to_dataframe(), *sound.summary()]

    # It has "> 0", "<= 0" and "off", of a true mean of 0.005.
    concerned = mpsim.load_result(folder / "validation-of-a-rare-fate.json")
    assert concerned.to_dataframe()["verdict"].tolist() == ["fail", "pass", "pass"]
    assert "Compute these again: rows ever, never." in " ".join(repr(concerned).split())
    assert "Outdated" in concerned.plot().get_xlabel()
