"""The one mechanism behind screens and ensembles: members x conditions x mutants x dynamics."""

import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace

from colomoto_mpsim.common.progress import Progress, progress_bar
from colomoto_mpsim.common.wording import first_few
from colomoto_mpsim.engine.crew import Crew
from colomoto_mpsim.engine.law.weights import warn_if_depth_erases_speeds
from colomoto_mpsim.engine.running.batch import compile_kernels
from colomoto_mpsim.engine.threads import on_executor
from colomoto_mpsim.errors import MPSimError, UnresolvedWarning, warn
from colomoto_mpsim.model.mutations import forced_by
from colomoto_mpsim.results.data.grid import WILD_TYPE, Case, Failure, Grid, Key, Name, keys_along
from colomoto_mpsim.results.data.influences import Influences
from colomoto_mpsim.results.data.outcome import explanation, from_tally
from colomoto_mpsim.results.stats.axes import Axis
from colomoto_mpsim.results.storage.grids import Settings
from colomoto_mpsim.studies.checkpoint import Checkpoint
from colomoto_mpsim.studies.design import Design
from colomoto_mpsim.studies.tasks import Done, Item, Subject, Task, perform, seed_of

_SUBMITTED = 512  # tasks that wait on an executor
_TASKS_A_WORKER = 4  # at least, so that none idles long at the end
_REMOTE_WORKERS = 64  # an executor does not tell how many it has
_TASK_WORK = 4_000_000  # runs x components: a few tenths of a second at most, on most models
_TASK_SECONDS = 0.25
_TASK_CASES = 512
_WARNED = 5  # the mutants or members that warnings name
_MUCH_MEMORY = 2 * 10**9

Results = Generator[tuple[Task, list[Done | str]]]


@dataclass
class Study:
    """A study under way: it hands out tasks, and takes their results in."""

    design: Design
    checkpoint: Checkpoint | None = None
    _parts: dict[str, list[str]] = field(default_factory=dict)
    _targets: dict[str, list[str]] = field(default_factory=dict)
    _changed: dict[str, list[str]] = field(default_factory=dict)
    _regulators: dict[str, set[str]] = field(default_factory=dict)
    _cases: dict[Key, Case] = field(default_factory=dict)
    _partial: dict[Key, Done] = field(default_factory=dict)
    _settings: dict[Name, Settings] = field(default_factory=dict)
    _failures: dict[tuple[Name, Name], str] = field(default_factory=dict)
    _warned: set[Name] = field(default_factory=set)
    _bytes: int = 0
    _cells_to_do: int = 0  # all but those of the checkpoint, and of the members that failed
    _cells_done: int = 0
    _began: float = 0.0

    def run(self) -> Grid:
        design, first = self.design, self.design.first
        if self.checkpoint:
            sequences = [name for name, each in design.treatments.items() if each.steps]
            design.use_seed(self.checkpoint.claim(design.inputs, sequences))
        if design.sampling.executor is None:
            start, law = next(iter(first.starts.values())), next(iter(design.dynamics.values()))
            compile_kernels(design.sampling.job(first.network, start, law, 0, first.readouts))
        self._cells_to_do = total = design.case_count * len(design.dynamics)
        self._began = time.perf_counter()
        with (
            progress_bar(design.sampling.progress, total, "simulation") as advance,
            closing(self._results(self._tasks(advance))) as results,
        ):
            for task, done in results:
                self._take(task, done)
                cells = sum(len(item.dynamics) for item in task.items)
                self._cells_done += cells
                advance(cells)
                self._warn_of_memory(advance)
        return self._grid()

    def parts(self) -> dict[str, list[int]]:
        """Each mutant's changes, as numbers that the mutants which share a change share."""
        numbers: dict[str, int] = {}
        return {
            name: [numbers.setdefault(part, len(numbers)) for part in self._parts[name]]
            for name in self.design.treatments
            if name in self._parts
        }

    def _tasks(self, advance: Progress) -> Iterator[Task]:
        """The tasks left to do. A member is read only as its turn comes."""
        design = self.design
        workers = design.sampling.jobs if design.sampling.executor is None else _REMOTE_WORKERS
        share = design.case_count // (_TASKS_A_WORKER * workers)
        # With too few cases to keep the workers busy, each dynamics is a task of its own.
        groups = [design.dynamics] if share else [{t: d} for t, d in design.dynamics.items()]
        for member in design.subjects():
            if isinstance(member, Failure):
                self._fail(member.member, member.mutant, member.error)
                self._skip(design.case_count // len(design.members), advance)
                continue
            subject, settings = member
            self._settings[subject.name] = settings
            self._learn_parts(subject)
            warn_if_depth_erases_speeds(subject.network, design.dynamics.values())
            self._skip(self._resume(subject), advance)
            items = [
                Item(key, design.treatments[key.mutant], dynamics)
                for dynamics in groups
                for key in keys_along({**design.axes, Axis.MEMBER: [subject.name]})
                if key not in self._cases
            ]
            while items:
                size = max(1, min(self._cases_a_task(subject), share, _TASK_CASES))
                yield Task(subject, items[:size], design.sampling, design.clamp)
                del items[:size]

    def _cases_a_task(self, subject: Subject) -> int:
        """By the pace so far, or else by a guess.

        An executor has its tasks before any is done. Processes that share a checkpoint must cut
        theirs alike, since a task's file is named by its first case.
        """
        sampling, laws = self.design.sampling, len(self.design.dynamics)
        if self._cells_done and sampling.executor is None and self.checkpoint is None:
            spent = (time.perf_counter() - self._began) * sampling.jobs
            return int(_TASK_SECONDS * self._cells_done / (laws * spent))
        runs = sampling.runs or int(4 / (sampling.precision or 1) ** 2)
        return _TASK_WORK // (runs * len(subject.network) * laws)

    def _skip(self, cases: int, advance: Progress) -> None:
        self._cells_to_do -= cases * len(self.design.dynamics)
        advance(cases * len(self.design.dynamics))

    def _share_done(self) -> float:
        return self._cells_done / self._cells_to_do

    def _learn_parts(self, subject: Subject) -> None:
        for name, treatment in self.design.treatments.items():
            if name not in self._parts:
                with suppress(MPSimError):  # the mutant's own task reports it
                    self._parts[name] = treatment.parts(subject.network)
                    if forced := forced_by(subject.network, list(treatment.permanent)):
                        self._targets[name] = forced
                    if (changed := treatment.changed(subject.network)) != forced:
                        self._changed[name] = changed
        for name, rule in subject.network.by_name.items():
            self._regulators.setdefault(name, set()).update(rule.regulators)

    def _resume(self, subject: Subject) -> int:
        """Take the member's cases from the checkpoint, and count them."""
        design = self.design

        def is_current(key: Key, case: Case) -> bool:
            mutant = design.treatments[key.mutant].applied(subject.network, design.clamp).final
            seeds = (seed_of(design.sampling.seed, key, title) for title in design.dynamics)
            made_from = [(each.setting.fingerprint, each.setting.seed) for each in case.outcomes]
            return made_from == [(mutant.fingerprint, seed) for seed in seeds]

        if self.checkpoint is None:
            return 0
        kept = self.checkpoint.find(subject.name, self._settings[subject.name], is_current)
        self._cases |= kept
        return len(kept)

    def _results(self, tasks: Iterator[Task]) -> Results:
        jobs, executor = self.design.sampling.jobs, self.design.sampling.executor
        if executor is None:
            yield from Crew(perform, jobs, self._share_done).results(tasks)
            return
        deadly: list[Task] = []
        yield from on_executor(executor, perform, tasks, _SUBMITTED, deadly)
        # A worker's death counts against every task that it held, so each is tried alone.
        for task in deadly:
            for item in task.items:
                alone, guilty = task._replace(items=[item]), list[Task]()
                if (item.key.member, item.key.mutant) not in self._failures:
                    yield from on_executor(executor, perform, [alone], 1, guilty)
                if guilty:
                    yield alone, ["it kills each worker that runs it, perhaps for want of memory"]

    def _take(self, task: Task, results: list[Done | str]) -> None:
        finished, settings = {}, self._settings[task.subject.name]
        for (key, treatment, _), done in zip(task.items, results, strict=True):
            if isinstance(done, str):
                self._fail(key.member, None if key.mutant == WILD_TYPE else key.mutant, done)
                continue
            if earlier := self._partial.pop(key, None):
                done.tallies.update(earlier.tallies)
            if len(done.tallies) < len(self.design.dynamics):
                self._partial[key] = done
                continue
            outcomes = []
            for title, wild in zip(self.design.dynamics, settings[key.condition], strict=True):
                seed, tally = done.tallies[title]
                setting = replace(wild, fingerprint=done.fingerprint, seed=seed)
                outcomes.append(from_tally(setting, tally))
            finished[key] = Case(
                outcomes, forced=done.forced, redrawn=done.redrawn, held=treatment.held
            )
        self._cases |= finished
        self._bytes += sum(o.cubes.nbytes for case in finished.values() for o in case.outcomes)
        if self.checkpoint and finished:
            self.checkpoint.keep(self.design.number(next(iter(finished))), finished, settings)

    def _warn_of_memory(self, progress: Progress) -> None:
        expected = self._bytes * self.design.case_count / max(len(self._cases), 1)
        if expected > _MUCH_MEMORY:
            progress.warn_once(
                "memory",
                f"runs end in so many ways that this study will keep about {expected / 1e9:,.0f} GB"
                ": name a few readouts, and it will keep little",
            )

    def _fail(self, member: Name, mutant: Name, error: str) -> None:
        if member is None and mutant is None:
            raise MPSimError(f"the wild type failed: {error}")
        self._failures.setdefault((member, mutant), error)
        if (culprit := mutant or member) not in self._warned and len(self._warned) < _WARNED:
            self._warned.add(culprit)
            who = f"the member {member!r}" if mutant is None else f"the mutant {mutant!r}"
            where = "" if mutant is None or member is None else f" in the member {member!r}"
            warn(f"{who} failed{where}, and the rest go on without it: {error}")

    def _grid(self) -> Grid:
        design, failed = self.design, self._failures
        members = [member for member in design.members if (member, None) not in failed]
        if not members:
            raise MPSimError(f"every member failed: {next(iter(failed.values()))}")
        failures = self._failures_among(design.members, None)
        mutants = []
        for mutant in design.treatments:
            own = self._failures_among(members, mutant)
            if len(own) == len(members):
                failures.append(own[0]._replace(member=None))
            else:
                failures += own
                mutants.append(mutant)
        axes = {**design.axes, Axis.MEMBER: members, Axis.MUTANT: mutants}
        keys = (key for key in keys_along(axes) if (key.member, key.mutant) not in failed)
        cases = {key: self._cases[key] for key in keys}
        if len(failures) > len(self._warned):
            warn(f"there were {len(failures):,} failures in all: the result's failures lists them")
        _warn_of_unresolved(
            cases, by_mutant=len(mutants) > 1, is_timed=design.sampling.time is not None
        )
        return Grid(
            axes, cases, failures, Influences(self._targets, self._changed, self._regulators)
        )

    def _failures_among(self, members: Sequence[Name], mutant: Name) -> list[Failure]:
        return [
            Failure(member=member, mutant=mutant, error=self._failures[member, mutant])
            for member in members
            if (member, mutant) in self._failures
        ]


def _warn_of_unresolved(cases: Mapping[Key, Case], by_mutant: bool, is_timed: bool) -> None:
    names_by_reason: dict[str, list[str]] = {}
    for key, case in cases.items():
        name = key.mutant if by_mutant or key.member is None else key.member
        for outcome in case.outcomes:
            for reason in outcome.counters.unresolved:
                names_by_reason.setdefault(reason, []).append(name)
    for reason, names in sorted(names_by_reason.items()):
        listed = first_few(list(dict.fromkeys(names)), _WARNED)
        why = explanation(reason, is_timed)
        warn(f"some runs of {listed} are unresolved: they {why}", UnresolvedWarning)
