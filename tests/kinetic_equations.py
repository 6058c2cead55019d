"""The differential equations of a network, read literally from their definition."""

from itertools import product

import numpy as np
from scipy.integrate import solve_ivp


def _true_rows(rule):
    rows = product((0, 1), repeat=len(rule.regulators))
    true = [row for row in rows if rule(dict(zip(rule.regulators, row, strict=True)))]
    return np.array(true, bool).reshape(len(true), len(rule.regulators))


def solved(model, start, time_constants, thresholds, hill, times):
    """Levels by time and component. ``thresholds`` is a dict by source and target."""
    network = model._network
    names = network.components.names
    rows_on = {name: _true_rows(rule) for name, rule in network.by_name.items()}

    def activation(x, theta):
        on = (max(x, 0) * (1 - theta)) ** hill
        return on / (on + (theta * max(1 - x, 0)) ** hill)

    def slope(name, levels):
        sources = network.by_name[name].regulators
        h = np.array([activation(levels[source], thresholds[source, name]) for source in sources])
        gap = np.where(rows_on[name], h, 1 - h).prod(axis=1).sum() - levels[name]
        up, down = network.speeds.get(name, (1, 1))
        return gap * (up if gap > 0 else down) / time_constants[name]

    def slopes(_, x):
        levels = dict(zip(names, x, strict=True))
        return [slope(name, levels) for name in names]

    first = [float(start[name]) for name in names]
    return solve_ivp(slopes, (0, times[-1]), first, "LSODA", times, rtol=1e-7, atol=1e-9).y.T
