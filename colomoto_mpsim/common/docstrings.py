"""The parameters that several public functions share, explained once.

`explained` writes them into ``__doc__``, where ``help()``, a notebook and Sphinx all find them.
"""

import inspect
import re
from typing import TypeVar

_Documented = TypeVar("_Documented")
_HEADING = "Parameters\n----------\n"
_RETURNS = "Returns\n-------\n"
_OF_A_PLOT = "matplotlib.axes.Axes\n    The plot. Its ``figure`` can be saved."
_SECTION = re.compile(r"\n\n(?=[A-Z][\w ]+\n-{3,}\n)")
_ENTRY = re.compile(r"^(\S+)\n((?:(?: .*)?\n)*)", re.MULTILINE)

_SHARED = """
model
    A `Model`, or anything that `load` reads, such as a file's path or a dict of rules.
model/several
    A `Model`, or anything that `load` reads; or an `Ensemble`, or a folder, zip, list or dict of
    models.
source
    A path, a URL, bnet text, a dict of rules, ``"pyboolnet:NAME"``, or another tool's object.
format/read
    ``"bnet"``, ``"sbml"``, ``"ginsim"``, ``"maboss"``, ``"booleannet"``, ``"cellcollective"``,
    ``"primes"``, ``"mnet"``, ``"aeon"``, ``"gitsbe"`` or ``"tabularqual"``. By default, the
    content decides.
format/written
    ``"bnet"``, ``"sbml"`` or ``"maboss"``. By default, the extension decides.
path/model
    A ``.bnet``, ``.sbml`` or ``.bnd`` file. A ``.bnd`` gets a ``.cfg`` beside it, with the
    rates, time, start and outputs.
config
    For a MaBoSS ``.bnd``: its ``.cfg``, or several in order. By default, the one beside it.
parameters
    For a MaBoSS model: numbers by name, such as ``{"$escape": 1e-5}``, which override its
    parameters as one more ``.cfg`` would. The ``$`` may be left out. ``max_time`` and the
    other settings of a run are accepted too.
init
    Where runs start. It is one of these:

    - a list of the active components, such as ``["TNF", "ATP"]``;
    - a dict from component to a level, to ``"*"`` for random, or to a probability of 1;
    - ``"random"`` to draw every component, or ``"inputs"`` to draw only the inputs;
    - the name of one of `Model.named_states`, or a state string;
    - a table of states, or an earlier result to go on from.
init/maboss
    Where its runs start, given as for `simulate`. By default it is ``"random"``, or
    ``"initial"`` for a model that came from MaBoSS.
default
    The level of the components that ``init`` leaves out: 0, 1, or ``"*"`` for random.
mutation
    A dict from component to level, ``"ON"``, ``"OFF"``, ``"KO"`` or a new rule; a string such
    as ``"p53%0 NICD%1"`` or ``"p53=0"``; the name of one of `Model.named_mutations`; an
    ``algorecell_types.PermanentPerturbation``; a pair ``("p53", 0)``; or a list of these.
components/mutated
    The name of the component to mutate, or a list of them. By default all, which for an
    `Ensemble` are those of its first member.
conditions
    Initial states by name, or a table (or its CSV file) with one in each row. Each overrides
    ``init`` on the components that it names, and has a wild type of its own.
clamp
    Whether a component that is forced to a level also starts at it, whatever ``init`` says.
speeds
    A dict that gives some components one positive number, or a pair (up, down). Those left out
    get 1, whatever they had. None drops all speeds.
depth
    How far a change may spread within one step. At 1, updating is asynchronous; ``"max"`` is
    fully Most Permissive. Give a whole number; ``"max"``; ``"exponential"``, ``"reciprocal"``
    or ``"polynomial"`` to draw it at each step; a list of the weights of depths 1, 2, …; or a
    dict from component to depth.
rates
    The weight of a transition that flips m components: ``"uniform"`` for 1, ``"single"`` for
    single flips only, ``"exponential"`` for 2 ** (1 - m), ``"reciprocal"`` for 1 / m, or a
    list of the weights for m = 1, 2, ….
dynamics
    In place of ``depth`` and ``rates``: a `Dynamics`, ``"fully-asynchronous"``,
    ``"asynchronous"``, ``"variable-depth"`` or ``"most-permissive"``.
dynamics/several
    One, a list, or a dict by name. Each is a `Dynamics`, a pair (depth, rates), or one of
    ``"fully-asynchronous"``, ``"asynchronous"``, ``"variable-depth"`` and
    ``"most-permissive"``. By default, those four.
readouts
    What to look at: a component, a rule such as ``"p53 & !Mdm2"`` or a `Score`; a list of
    them; or a dict of them by name. By default, those that the result was run with, or else
    the model's outputs.
readouts/kept
    What to follow: a component, a rule such as ``"p53 & !Mdm2"`` or a `Score`; a list of them;
    or a dict of them by name. Runs then keep only their joint values, and no attractors, which
    saves memory. By default, attractors are kept.
readouts/outputs
    What to follow: a component, a rule such as ``"p53 & !Mdm2"`` or a `Score`; a list of them;
    or a dict of them by name. By default, the model's outputs.
readouts/followed
    The names of some of the read-outs that were followed. By default, all.
readout
    One component, rule or `Score`, or the name of one of the screen's read-outs or phenotypes.
phenotypes
    In place of ``readouts``, classes of attractors: a dict from name to a rule or a partial
    state, or a list of rules. An attractor goes to the first that holds on the whole of it,
    and else to ``"other"``.
phenotypes/screen
    Classes of attractors, as a dict from name to a rule or a partial state; or False for the
    attractors themselves. By default, the phenotypes or read-outs that `screen` was given.
labels
    The phenotypes: a dict from name to a rule or a partial state, or a list of rules. An
    attractor goes to the first that holds on the whole of it, and else to ``"other"``.
time
    When to read the runs: an instant, a window ``(from, to)`` to average over, or ``"stored"``
    for `Model.time`. The result then has states in place of attractors. By default, runs are
    read where they end.
exact
    Whether to compute the probabilities as `solve` does, and take no sample. This suits small
    models, and the options of sampling then have no effect.
runs
    The number of runs, from 1. Four times as many make an interval half as wide.
precision
    In place of ``runs``: sample until no 95 % interval of a probability is wider than this,
    such as 0.01.
seed
    A whole number from 0. It fixes the result, however the work is shared out. By default one
    is drawn, and the result records it.
jobs
    The number of cores to use, by default all the usable ones. Work runs on threads, and a long
    screen or ensemble may start worker processes too.
executor
    A ``concurrent.futures`` executor to use in place of threads. For Dask, pass
    ``client.get_executor()``.
max_steps
    A run is given up, as unresolved, after so many steps. The default is 10,000, or 10 for each
    component if that is more. On the clock, it is as many as the time needs.
max_trials
    A run is given up after so many trials at drawing one step. The default is 10,000, down to
    1,000 for a model of 10,000 components.
approximate
    Whether to finish a step that is out of trials with a transition whose law is not exact.
    The result counts the runs that needed it.
progress
    Whether to show a bar. By default, one shows on long work in a terminal or a notebook.
confidence
    The level of the intervals, between 0 and 1.
tolerance
    The greatest change that still counts as no effect, between 0 and 1.
levels
    Whether a multivalued component has one column of levels, and not one for each of its bits.
by
    A component or a list of them, usually inputs, whose final values split the runs into
    groups. The figures are then those within each group.
cutoff
    How far up its range a mean must be to count as ``on``. ``off`` is as near to the bottom.
goal
    Which way the read-out should move: ``"down"`` or ``"up"``.
reference
    What a pair is expected to do: ``"hsa"`` for the mean of its better single mutant, or
    ``"bliss"`` for that of two independent drugs, on the read-out's own range.
mutants
    The names of the mutants to draw. By default, the ``top`` ones.
top/mutants
    How many mutants to draw, of those with the largest effects. None draws them all.
top/fates
    How many of the likeliest fates to draw.
ax
    The matplotlib axes to draw on. By default, those of a new figure.
"""

_OF_MPBN = """
f
    The network: an ``mpbn.MPBooleanNetwork``, or anything that `load` reads.
mem
    An ``MPSimMemory``, or None. It is not used.
x
    The configuration to start from: a dict from component to 0 or 1.
A
    ``enumerate(map(convert_attractor, attractors))``, or that with other names for the indices.
A/listed
    A list of attractors, each a dict from component to 0, 1 or ``"*"``.
nb_sims
    The number of walks, from 1.
depth/mpbn
    A whole number from 1, or a function that draws one, such as ``nexponential_depth(f)``.
W
    The weights of transitions that flip 1, 2, … components, such as ``reciprocal_rates(f)``;
    or 1 for equal weights.
"""


def _entries(text: str) -> dict[str, str]:
    return {name: body.rstrip() for name, body in _ENTRY.findall(text + "\n")}


SHARED = _entries(_SHARED + _OF_MPBN)


def explained(member: _Documented) -> _Documented:
    """Complete the Parameters of a function's or a class's docstring, in the signature's order.

    A parameter that the docstring leaves out gets its shared text. Where a name has several, a
    line such as ``dynamics/several`` picks one. A plot gets its Returns too. ``python -OO`` leaves
    nothing to complete.
    """
    if not member.__doc__:
        return member
    summary, *sections = _SECTION.split(inspect.cleandoc(member.__doc__))
    has_own = bool(sections) and sections[0].startswith(_HEADING)
    written = _entries(sections.pop(0).removeprefix(_HEADING)) if has_own else {}
    own = {key.partition("/")[0]: body or SHARED[key] for key, body in written.items()}
    assert callable(member)
    shared = {name: SHARED.get(name) for name in inspect.signature(member).parameters}
    listed = "\n".join(f"{name}\n{body}" for name, body in (shared | own).items() if body)
    is_a_plot = inspect.signature(member).return_annotation == "Axes"
    if is_a_plot and not any(section.startswith(_RETURNS) for section in sections):
        sections.insert(0, _RETURNS + _OF_A_PLOT)
    member.__doc__ = "\n\n".join([summary, _HEADING + listed, *sections]) + "\n"
    return member
