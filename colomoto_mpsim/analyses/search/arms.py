"""From what users ask of a search to its arms."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from colomoto_mpsim.analyses.search.arena import Arm, Entrant, packed
from colomoto_mpsim.analyses.search.candidates import Holds, holds_of
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.batch import compile_kernels
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.results.data.grid import Name
from colomoto_mpsim.studies.design import Design, init_of_member
from colomoto_mpsim.studies.ensemble import first_network, source_of
from colomoto_mpsim.studies.expectations import Expectation, Fitting, Quantity
from colomoto_mpsim.studies.tasks import Member
from colomoto_mpsim.studies.treatments import Treatment

_NAMED = 5


def _arms(
    design: Design,
    members: Sequence[Member],
    condition: Name,
    holds: Sequence[Holds],
    background: Treatment,
) -> Iterator[Arm]:
    """One for each dynamics, whose values rise with the read-out."""
    kept, sampling = members[0].readouts, design.sampling
    assert kept is not None
    [(name, readout)] = kept.named.items()
    bottom, top = readout.span
    tables: dict[tuple[str, ...], Any] = {}
    entrants: dict[str, list[Entrant]] = {title: [] for title in design.dynamics}
    for member in members:
        network, _, _ = background.applied(member.network, True)
        known, start = network.components, member.starts[condition].clamped(network)
        if known.names not in tables:
            for bit in {bit for each in holds for bit in each} - known.index.keys():
                raise MPSimError(f"the member {excerpt(member.name)} has no {bit!r} to hold")
            tables[known.names] = packed(holds, known)
        for title, law in design.dynamics.items():
            job = sampling.job(network, start, law, 0, member.readouts)
            entrants[title].append(Entrant(job, *tables[known.names]))
    warn_if_depth_erases_speeds(members[0].network, design.dynamics.values())
    for own in entrants.values():
        if sampling.executor is None:
            compile_kernels(own[0].job)
        if own[0].job.timing:
            interruptibly(partial(sampling.check_time, own[0].job))
        yield Arm(own, readout, kept.columns[name], bottom, top - bottom)


def goal_arms(
    design: Design, members: Sequence[Member], holds: Sequence[Holds], is_down: bool
) -> list[Arm]:
    """Lower is better on each."""
    return [
        arm if is_down else arm._replace(zero=arm.zero + arm.unit, unit=-arm.unit)
        for condition in design.conditions
        for arm in _arms(design, members, condition, holds, Treatment())
    ]


def required_arms(
    design: Design, row: Expectation, among: Mapping[str, Treatment]
) -> tuple[list[Arm], dict[str, Any]]:
    """Those of one requirement, and what a checkpoint records of it."""
    with row.in_column("versus"):
        if row.versus.description:
            raise MPSimError("in a search, a change is measured from the same row without the set")
    with row.in_column("mutation"):
        if row.mutation.held or row.mutation.instantaneous:
            raise MPSimError("in a search, a row's mutation must last for ever")
    with row.in_column("model"):
        source = design.source if row.model is None else source_of(row.model)
        sampling = replace(design.sampling, time=row.time)
        own = replace(
            design, source=source, sampling=sampling, conditions={None: None}, readouts=None
        )
        network, init = first_network(source), init_of_member(own.init, own.members[0])
    question = Fitting(network, init, own.default).question(row, own.dynamics.values())
    own = replace(own, conditions={row.condition: row.start}, readouts=question.readout)
    with row.in_column("model"):
        members, holds = own.fit_members(), _holds_in(network, among)
        arms = list(_arms(own, members, row.condition, holds, row.mutation))
    quantity = row.claim.quantity
    kind: dict[str, Any] = {"expected": question.expected, "is_change": quantity is Quantity.CHANGE}
    if quantity is Quantity.OSCILLATING:
        kind |= {"counts_oscillations": True, "zero": 0.0, "unit": 1.0}
    texts = {title: text for title, text in row.texts.items() if text != ""}
    return [arm._replace(**kind) for arm in arms], texts | {"model_hash": hash_of(members)}


def _holds_in(network: Network, among: Mapping[str, Treatment]) -> list[Holds]:
    """Another model may lack a drug's target. The drug then does nothing there."""
    holds, missing = [], []
    for name, treatment in among.items():
        try:
            holds.append(holds_of(treatment, network))
        except MPSimError as error:
            holds.append({})
            missing.append((name, error))
    if missing and len(missing) == len(among):
        with located(f"no intervention fits this model; {excerpt(missing[0][0])}"):
            raise missing[0][1]
    if missing:
        names = first_few([name for name, _ in missing], _NAMED)
        warn(f"these do not fit a model of require, so they do nothing there: {names}")
    return holds


def hash_of(members: Sequence[Member]) -> str:
    hashes = [member.network.fingerprint for member in members]
    return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()
