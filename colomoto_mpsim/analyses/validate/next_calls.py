"""For the first rows that fail, the call of `explain` that says why.

They are worked out while the models are at hand, and saved with the result.
"""

import math
from collections.abc import Sequence
from itertools import compress

from colomoto_mpsim.analyses.validate.table import BASELINE, BOUNDS, CheckTable
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import read_readouts
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.design import Design, init_of_member
from colomoto_mpsim.studies.ensemble import Ensemble, member_network
from colomoto_mpsim.studies.expectations import Expectation, Fitting, Quantity
from colomoto_mpsim.studies.explain_call import (
    ExplainCall,
    ProposedStart,
    mutation_text,
    origin_of,
    outcome_text,
)

_CALLS_SHOWN = 3  # each takes two lines, and they show how to write the others
_FAILURES_TRIED = 20  # those that the page lists


def proposed(
    base: Design, rows: Sequence[Expectation], checks: CheckTable
) -> dict[int, ExplainCall]:
    """The calls by their rows' positions, in the order of the page."""
    fails = checks.fails
    failures = [at for at in checks.worst_first() if fails[at].any()]
    calls: dict[int, ExplainCall] = {}
    for row, member in failures[:_FAILURES_TRIED]:
        if len(calls) < _CALLS_SHOWN and row not in calls:
            call = _call(base, rows[row], checks, (row, member))
            if call is not None and call not in calls.values():
                calls[row] = call
    return calls


def _call(
    base: Design, row: Expectation, checks: CheckTable, at: tuple[int, int]
) -> ExplainCall | None:
    """None for a time, an oscillation or a score, since an outcome is a rule on an attractor."""
    name = checks.members[at[1]]
    network = _network(base, name)
    init = init_of_member(base.init, name)
    question = Fitting(network, init, base.default, base.clamp).question(
        row, base.dynamics.values()
    )
    [readout] = read_readouts(network.components, question.readout).named.values()
    if question.window or row.claim.quantity is Quantity.OSCILLATING or readout.kind == "score":
        return None
    rule, _ = readout.terms[_level_at_fault(checks, at, len(readout.terms)) - 1]
    mutation = mutation_text(row.mutation.description, len(row.mutation.changes(network)))
    origin: ProposedStart | None = ProposedStart(default=base.default)
    if row.start is not None or init is not base.init:
        own = () if row.start is None else row.start
        start = read_start(
            network, own, base.default, clamp=False, over=init, checks_constants=False
        )
        origin = origin_of(start.describe(network.components), network.components)
    if mutation is None or origin is None or rule.constant is not None:
        return None
    failing = list(compress(base.dynamics.values(), checks.fails[at]))
    outcome = outcome_text(rule, network.components)
    return ExplainCall(outcome, mutation, origin, name, failing, base.clamp)


def _network(base: Design, name: str | None) -> Network:
    source = base.source
    return member_network(source, str(name)) if isinstance(source, Ensemble) else source


def _level_at_fault(checks: CheckTable, at: tuple[int, int], top: int) -> int:
    """The level that a failure is about: one that lies between what came and what should have."""
    dynamics = int(checks.fails[at].argmax())
    mean, baseline, low, high = (
        checks.of_each(title)[at][dynamics] for title in ("mean", BASELINE, *BOUNDS)
    )
    nearest_expected = min(max(mean, low), high)
    middle = (mean + nearest_expected) / 2
    if not math.isnan(baseline):  # those were changes
        middle += baseline
    return min(max(math.ceil(middle), 1), top)
