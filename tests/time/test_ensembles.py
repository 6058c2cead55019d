import numpy as np
import pandas as pd
import pytest

import colomoto_mpsim as mpsim
from tests.studies.models import folder_of

OPTIONS = {"points": 3, "dynamics": "fully-asynchronous", "readouts": "a", "seed": 1}


def test_a_cohorts_course_is_pooled_and_by_member(tmp_path):
    table = pd.DataFrame({"a": [0.0, 0.5]}, ["low", "even"])
    cohort = mpsim.Ensemble.from_tables({"a": 1}, expression=table, factor=4)
    course = mpsim.timecourse(cohort, "initial", 2, runs=40_000, **OPTIONS)
    low, even = 1 - np.exp(-np.arange(3) / 4), 1 - np.exp(-np.arange(3)) / 2
    assert course.by_member()["a"].tolist() == pytest.approx([*low, *even], abs=0.01)
    assert course.member("low").activity()["mean"].tolist() == pytest.approx(low, abs=0.01)
    assert course.activity()["mean"].tolist() == pytest.approx((low + even) / 2, abs=0.007)
    assert "pooled from 2 members" in repr(course)
    course.save(tmp_path / "course.json")
    again = mpsim.load_result(tmp_path / "course.json")
    assert (again.to_json(), again.members) == (course.to_json(), ["low", "even"])


def test_the_command(tmp_path, mpsim_command):
    models = folder_of(
        tmp_path / "models", {"on.bnet": "a, 1", "off.bnet": "a, 0", "bad.bnet": "a, &"}
    )
    words = "--until", 50, "--points", 2, "--by-member", tmp_path / "each.csv"
    status, _, err = mpsim_command("timecourse", models, *words, "--output", tmp_path / "r.html")
    assert (status, "without the members 'bad'" in err) == (0, True)
    table = pd.read_csv(tmp_path / "each.csv").query("time == 50")
    assert table.groupby("member")["a"].mean().to_dict() == {"on": 1, "off": 0}
