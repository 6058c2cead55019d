"""The first pass: a few runs for each unseen set, after which most are ruled out and forgotten."""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.analyses.search import oscillations
from colomoto_mpsim.analyses.search.sampler import ArmSampler, RunRequest
from colomoto_mpsim.analyses.search.standings import FIRST_RUNS, Standings
from colomoto_mpsim.engine.kernels.records import Array
from colomoto_mpsim.engine.threads import Halt
from colomoto_mpsim.studies.sampling import derived_seed


class FirstPass(NamedTuple):
    """A task: some sets, each to be ruled out if its value is above its threshold."""

    numbers: Array
    sets: Array  # the same, spelled out
    thresholds: Array
    untreated: Standings
    risk: float
    runs_a_set: int  # one that is not ruled out after so many runs survives
    budget: int  # for them all
    seed: int


class FirstPassResult(NamedTuple):
    survivors: Standings
    guesses: Array  # of the value of every set of the task, whether it survived or not
    best_cases: Array  # of every set that an oscillation may have ruled out; else infinite
    runs: int  # that the task took


def first_pass(sampler: ArmSampler, task: FirstPass, halt: Halt) -> FirstPassResult:
    """Double the runs of each set's weakest arm, until it is ruled out or has had its runs."""
    table = task.untreated.joined(Standings.blank(task.numbers, sampler))
    goals = slice(sampler.goals)
    all_rows = table.rows_of(task.numbers)
    survives = np.ones(len(all_rows), bool)
    going = np.arange(len(all_rows))  # the positions in the task of the sets that get more runs
    spent = 0
    while len(going):
        rows = all_rows[going]
        thresholds = task.thresholds[going]
        arms = table.weakest_arms(rows, thresholds, table.arms_in_question(rows, sampler), sampler)
        runs = table.runs[rows, arms].clip(FIRST_RUNS).astype(int)
        if spent + runs.sum() > task.budget:
            break
        seed = derived_seed(task.seed, spent)
        request = RunRequest(task.sets[going], arms, runs, seed, skips_slowest=True)
        table.add(rows, arms, sampler.sums(request, halt), sampler, task.risk)
        spent += int(runs.sum())
        survives[going] = (table.lows[rows, goals].max(axis=1) <= thresholds) & ~table.fails[rows]
        going = going[survives[going] & (table.runs[rows].sum(axis=1) < task.runs_a_set)]
    # An arm that was not tried says nothing, and its guess would hide what the others say.
    was_tried = table.runs[all_rows, goals] > 0
    guesses = np.where(was_tried, table.guesses(all_rows, unresolved_as=1)[:, goals], 0)
    best_cases = oscillations.best_cases(table, sampler)[all_rows]
    best_cases[survives | (best_cases > task.thresholds)] = np.inf
    return FirstPassResult(table.only(all_rows[survives]), guesses.max(axis=1), best_cases, spent)
