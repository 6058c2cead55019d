"""A time course whose runs are given up before its end."""

import numpy as np
import pytest

import colomoto_mpsim as mpsim


@pytest.mark.filterwarnings("ignore::colomoto_mpsim.UnresolvedWarning")
def test_a_curve_ends_where_its_runs_are_given_up():
    options = {"readouts": ["on", "x"], "dynamics": "asynchronous", "max_steps": 20, "seed": 1}
    course = mpsim.timecourse({"x": "!x", "on": "on"}, ["on"], 60, **options)
    curve = course.plot().lines[0].get_ydata()
    assert np.nanmin(curve) >= 0.99 and np.isnan(curve[-1]) and curve[0] == 1
    assert "0.0000 (100 % unresolved)" in repr(course)
