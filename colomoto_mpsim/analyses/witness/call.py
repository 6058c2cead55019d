"""Differential equations that reach an outcome."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from colomoto_mpsim.aliases import Init, Source
from colomoto_mpsim.analyses.compare.call import shares_under_laws
from colomoto_mpsim.analyses.explain.call import read_outcome
from colomoto_mpsim.analyses.witness.finding import Proof, find_proof
from colomoto_mpsim.analyses.witness.result import Witness
from colomoto_mpsim.analyses.witness.starts import is_within_reach, promising_states
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.engine.law.dynamics import NAMED
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.errors import MPSimError
from colomoto_mpsim.facade.model import network_of
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.studies.recording import recorded
from colomoto_mpsim.studies.sampling import Sampling, derived_seed
from colomoto_mpsim.studies.walks import Walks

RUNS = 200
_FULL_DEPTH = NAMED["most-permissive"]


class NoWitnessError(MPSimError):
    """The question was sound, and has no witness for an answer."""


@recorded
@explained
def witness(
    model: Source,
    init: Init,
    outcome: str,
    *,
    runs: int = RUNS,
    seed: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    default: int | str = 0,
    progress: bool | None = None,
) -> Witness:
    """Find parameters under which the network's differential equations reach an outcome.

    The equations are those of `Kinetics`. They go from the start into a lock of the outcome, which
    they never leave, and scipy's LSODA has checked that. So the outcome is possible, though it need
    not be likely. From a random start, a state is drawn that can reach it. The model's speeds are
    ignored.

    Parameters
    ----------
    outcome
        A component, or a rule such as ``"Proliferation & !Apoptosis"``.
    runs
        The number of runs of random kinetics under each law, which tell how likely the outcome is.

    Returns
    -------
    Witness
        Print it, plot its course, or save it as SBML.

    Raises
    ------
    MPSimError
        If no witness is found. The message tells whether none can exist.

    See Also
    --------
    explain : The routes to an outcome, from which the parameters come.
    compare : How likely each outcome is under random kinetics.

    Examples
    --------
    No asynchronous run turns ``c`` on, but these equations do:

    >>> import colomoto_mpsim as mpsim
    >>> proof = mpsim.witness({"a": 1, "b": "a", "c": "(!a & b) | c"}, [], "c", seed=1)
    >>> proof.thresholds
      source target  threshold
    0      a      b        0.2
    1      a      c        0.8
    2      b      c        0.2
    3      c      c        0.2
    """
    sampling = Sampling.read(
        runs, seed=seed, jobs=jobs, executor=executor, progress=progress, init=init
    )
    network = network_of(model)
    start = read_start(network, init, default)
    kept = read_outcome(network.components, outcome)
    if start.lost >= 1:
        raise MPSimError("every run of init is unresolved, which leaves no state to start from")
    without_speeds = replace(network, speeds={}, unit_rate=1.0)
    walks = Walks(network=without_speeds, start=start, sampling=sampling, readouts=kept)
    proof = _proof(walks, outcome)

    setting = sampling.setting(network, start, _FULL_DEPTH, sampling.seed, kept)
    asked = {key: value for key, value in setting.parameters.items() if key in ("init", "speeds")}
    setting = replace(setting, parameters=asked | {"runs": sampling.runs}, unused_time=None)
    return Witness(setting, proof, shares_under_laws(walks))


def _proof(walks: Walks, outcome: str) -> Proof:
    network = walks.network
    start = replace(walks.start, lost=0.0)
    assert walks.readouts is not None
    [title] = walks.readouts.named
    [rule] = walks.readouts.probes
    if not interruptibly(partial(is_within_reach, network, start, rule)):
        raise NoWitnessError(
            f"there is no witness of {title}: the solver shows that no lock of it is within reach "
            "of the start, so no such kinetics can get there"
        )
    seed = derived_seed(walks.sampling.seed, "starts")
    job = walks.sampling.job(network, start, _FULL_DEPTH, seed, walks.readouts)
    for state in interruptibly(partial(promising_states, network, rule, job)):
        if proof := find_proof(network, state, outcome, rule, walks.sampling):
            return proof
    raise NoWitnessError(
        f"no witness of {title} was found. That proves nothing: a lock of it is within reach at "
        "full depth, and other parameters may get there. Another seed tries others"
    )
