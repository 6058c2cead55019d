"""Fitting the rows to each member, and checking together the members of which they ask the same."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress, islice
from typing import Any

import numpy as np
import pandas as pd

from colomoto_mpsim.analyses.validate.checks import Asked
from colomoto_mpsim.analyses.validate.looks import check_rows
from colomoto_mpsim.common.progress import Progress
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.readouts import Score, read_readouts
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.results.tables.page_columns import HAS_NO_PATH, IS_OWN
from colomoto_mpsim.studies.design import Design, init_of_member
from colomoto_mpsim.studies.ensemble import Ensemble, each_member
from colomoto_mpsim.studies.expectations import Expectation, Fitting, Question
from colomoto_mpsim.studies.treatments import Makeup

# Members are read in lots and then let go, so that memory does not grow with their number.
_MEMBERS_AT_ONCE = 256
_CHECKS_AT_ONCE = 20_000  # a long table makes the lots smaller

_Members = Mapping[Name, Network | MPSimError]
"""Each member's network, or why it could not be read."""


def _questions(
    base: Design, name: Name, network: Network | MPSimError, rows: Sequence[Expectation]
) -> list[Question | MPSimError]:
    """What each row asks of one member, or why that member cannot answer it."""
    if isinstance(network, MPSimError):
        return [network] * len(rows)
    try:
        init = init_of_member(base.init, name)
        read_start(network, init, base.default, checks_constants=False)
        base.sampling.check_laws(network, base.dynamics.values())
    except MPSimError as error:
        return [error] * len(rows)
    fitting = Fitting(network, init, base.default, base.clamp)
    questions: list[Question | MPSimError] = []
    for row in rows:
        try:
            questions.append(fitting.question(row, base.dynamics.values()))
        except MPSimError as error:
            questions.append(error)
    return questions


def refuse_unanswerable(base: Design, rows: Sequence[Expectation]) -> None:
    """Raise the error of the first row that no member can answer, if there is one."""
    unanswered = list(rows)
    first_members_errors: dict[int, MPSimError] = {}
    for name, network in each_member(base.source):
        fitted = zip(unanswered, _questions(base, name, network, unanswered), strict=True)
        errors = {row.number: error for row, error in fitted if isinstance(error, MPSimError)}
        unanswered = [row for row in unanswered if row.number in errors]
        if not unanswered:
            return
        if name == base.first.name:
            first_members_errors = errors
    raise first_members_errors[unanswered[0].number]


def check_members(
    base: Design, rows: Sequence[Expectation], level: float, bar: Progress
) -> Iterator[pd.DataFrame]:
    """Tables that together have each check once, with its figures or its ``error``."""
    members = each_member(base.source)
    checks_a_member = len(rows) * len(base.dynamics)
    lot_size = min(_CHECKS_AT_ONCE // checks_a_member + 1, _MEMBERS_AT_ONCE)
    while lot := dict(islice(members, lot_size)):
        yield from _check_lot(base, lot, rows, level, bar)


def _check_lot(
    base: Design, lot: _Members, rows: Sequence[Expectation], level: float, bar: Progress
) -> Iterator[pd.DataFrame]:
    # A study has one time and one set of read-outs. So a group is the members that are asked the
    # same questions at one time; its key has those questions, each after its row's position.
    groups: dict[tuple[tuple[int, Question], ...], dict[Name, Any]] = defaultdict(dict)
    errors = []
    for name, network in lot.items():
        by_time = defaultdict(list)
        for position, question in enumerate(_questions(base, name, network, rows)):
            if isinstance(question, MPSimError):
                number = rows[position].number
                errors += [(name, number, dynamics, str(question)) for dynamics in base.dynamics]
            else:
                by_time[question.window].append((position, question))
        for questions in by_time.values():
            groups[tuple(questions)][name] = network
    if errors:
        yield pd.DataFrame(errors, columns=["member", "row", "dynamics", "error"])
    for key, networks in groups.items():
        source = networks[None] if None in networks else Ensemble(networks)
        asked = [(rows[position], question) for position, question in key]
        table = check_rows(replace(base, source=source), asked, level, bar)
        influences = pd.concat([_influences(network, asked) for network in networks.values()])
        for title, flags in influences.items():
            table[title] = np.repeat(flags.to_numpy(), len(base.dynamics))
        yield table


def _influences(network: Network, asked: Asked) -> pd.DataFrame:
    """For each row: whether its mutations have no path to its read-out, or force that itself."""
    mutants = {name: each for row, _ in asked for name, each in row.mutants.items()}
    makeup = Makeup()
    makeup.learn(network, mutants)
    influences = makeup.influences

    @cache
    def read_by(given: str | Score) -> set[str]:
        [readout] = read_readouts(network.components, given).named.values()
        return {bit for rule, _ in readout.terms for bit in rule.regulators}

    @cache
    def without_path_to(given: str | Score) -> set[str]:
        return set(compress(mutants, influences.without_path(mutants, read_by(given))))

    flags = []
    for row, question in asked:
        own = set(row.mutants)
        forced = {bit for name in own for bit in influences.forced.get(name, ())}
        has_no_path = bool(own) and own <= without_path_to(question.readout)
        flags.append((has_no_path, not forced.isdisjoint(read_by(question.readout))))
    return pd.DataFrame(flags, columns=[HAS_NO_PATH, IS_OWN])
