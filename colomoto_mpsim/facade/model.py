"""`Model`, the public face of a network, and the functions that take one."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd
from colomoto.types import Hypercube

from colomoto_mpsim.adapters import biolqm, maboss, minibn, pyboolnet
from colomoto_mpsim.adapters.loader import Config, Parameters, load_network, save_network
from colomoto_mpsim.aliases import Init, Mutation, Source, Speeds
from colomoto_mpsim.common.checks import DefaultName, whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.common.wording import joined, shortened
from colomoto_mpsim.engine.threads import interruptibly
from colomoto_mpsim.engine.trapspaces.listing import list_attractors
from colomoto_mpsim.errors import MPSimError, excerpt, located, warn
from colomoto_mpsim.facade import history
from colomoto_mpsim.io.files import PathLike
from colomoto_mpsim.model import mutations
from colomoto_mpsim.model.formula import to_text
from colomoto_mpsim.model.network import Network
from colomoto_mpsim.model.rule import BOTH_SIGNS, compile_rule, written_out
from colomoto_mpsim.model.speeds import with_speeds
from colomoto_mpsim.model.states import read_start
from colomoto_mpsim.results.data.cubes import hypercubes
from colomoto_mpsim.results.pages.about import size_in_words
from colomoto_mpsim.results.pages.page import MAX_ROWS, Page
from colomoto_mpsim.results.repeat.calls import Call, Repeatable

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes

T = TypeVar("T")


RANDOM: str = DefaultName("random")
_NAMES_SHOWN = 8


class SeveralModels(Repeatable):
    """The base of `Ensemble`, by which a function for one model knows to refuse it."""

    _call = history.UNKNOWN_ENSEMBLE

    def _made_by(self) -> Call:
        return self._call


@explained
class Model(Repeatable):
    """A Boolean network, which cannot be changed and can be pickled.

    `load` makes one. Two models are equal when they have the same components in the same order,
    the same functions, the same clamped components and the same speeds.

    Parameters
    ----------
    format/read

    See Also
    --------
    load : The usual way to make one.
    simulate : Where its runs end.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> model = mpsim.Model({"signal": "signal", "gene": "signal"})
    >>> model.inputs, model.outputs
    (('signal',), ('gene',))
    """

    __slots__ = ("_network",)
    _network: Network

    def __init__(
        self,
        source: Source,
        format: str | None = None,
        *,
        config: Config = None,
        parameters: Parameters = None,
    ) -> None:
        object.__setattr__(self, "_network", network_of(source, format, config, parameters))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Model is immutable; mutate() gives a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._network,), history.history_of(self._network)

    def __setstate__(self, past: history.History) -> None:
        history.with_history(self._network, past)

    def _made_by(self) -> Call:
        return history.call_of(self._network)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __len__(self) -> int:
        return len(self._network)

    def __repr__(self) -> str:
        components = self._network.components
        names = [components.shown(name) for name in components.grouped(True)]
        listed = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
        return f"<Model of {size_in_words(components)}: {listed}>"

    def _repr_html_(self) -> str:
        shown, rules = self._network.components.shown, self._network.by_name
        table = pd.DataFrame({"component": map(shown, rules), "rule": ""})
        for row, rule in enumerate(self._network.rules[:MAX_ROWS]):
            table.loc[row, "rule"] = shortened(to_text(written_out(rule), shown), 200)
        page = Page(f"Model of {size_in_words(self._network.components)}")
        page.add_table(table)
        return page.html()

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the Boolean components, in the source's order."""
        return self._network.components.names

    @property
    def rules(self) -> dict[str, str]:
        """Each component's rule, in bnet syntax."""
        return {name: to_text(written_out(rule)) for name, rule in self._network.by_name.items()}

    @property
    def multivalued(self) -> dict[str, tuple[str, ...]]:
        """Each multivalued component, with the Boolean components that stand for it."""
        return dict(self._network.components.levels)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The components that keep their value. A multivalued one goes by its own name."""
        return self._network.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        """Those that the file marks, or else those that regulate no other and are no input."""
        return self._network.outputs

    @property
    def labels(self) -> dict[str, str]:
        """The names that tables show, by id."""
        known = self._network.components
        return {name: known.shown(name) for name in [*known.names, *known.levels]}

    @property
    def speeds(self) -> dict[str, tuple[float, float]]:
        """(up, down) for each Boolean component whose speeds are not both 1."""
        return dict(self._network.speeds)

    @property
    def unit_rate(self) -> float:
        """The rate that speed 1 stands for, in the model's own unit of time.

        For a MaBoSS model, that is what its rates were divided by. For any other it is 1.
        """
        return self._network.unit_rate

    @property
    def time(self) -> tuple[float, float] | None:
        """What ``time="stored"`` stands for: the window of a MaBoSS model's last row; or None."""
        return self._network.time

    @property
    def non_monotone(self) -> tuple[str, ...]:
        """The components whose rule is not locally monotone."""
        return tuple(name for name, rule in self._network.by_name.items() if not rule.is_monotone)

    @property
    def fingerprint(self) -> str:
        """A SHA-256 hash of the names, functions, clamps and speeds, which saved results record."""
        return self._network.fingerprint

    @property
    def named_states(self) -> dict[str, Any]:
        """The initial states that the file stores, each valid as ``init``."""
        return copy.deepcopy(dict(self._network.named_states))

    @property
    def named_mutations(self) -> dict[str, Any]:
        """The mutants that the file stores, each valid as a mutation."""
        return copy.deepcopy(dict(self._network.named_mutations))

    def __call__(self, x: Mapping[str, int]) -> dict[str, int]:
        """Evaluate each rule in one configuration.

        Parameters
        ----------
        x
            A dict from component to level.

        Returns
        -------
        dict
            The value of each Boolean component's rule, 0 or 1.

        See Also
        --------
        successors : The configurations that one step may lead to.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> mpsim.load({"a": 1, "b": "a"})({"a": 0, "b": 1})
        {'a': 1, 'b': 0}
        """
        values = dict(zip(self.components, configuration(self._network, x), strict=True))
        return {name: rule(values) for name, rule in self._network.by_name.items()}

    def influence_graph(self) -> networkx.MultiDiGraph:
        """Give the graph of which component regulates which.

        Returns
        -------
        networkx.MultiDiGraph
            Each edge has a ``sign``, +1 or -1. A regulator with both signs has two edges.

        See Also
        --------
        Model.rules : The rules themselves.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> list(mpsim.load({"a": "!b", "b": "a"}).influence_graph().edges(data="sign"))
        [('a', 'b', 1), ('b', 'a', -1)]
        """
        import networkx

        graph = networkx.MultiDiGraph()
        graph.add_nodes_from(self.components)
        for target, rule in self._network.by_name.items():
            for regulator, sign in zip(rule.regulators, rule.signs, strict=True):
                for each in (1, -1) if sign == BOTH_SIGNS else (sign,):
                    graph.add_edge(regulator, target, sign=each, label="+" if each > 0 else "-")
        return graph

    @explained
    def plot(
        self,
        *,
        around: str | Iterable[str] | None = None,
        state: Init | None = None,
        default: int | str = 0,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the network: which component activates or inhibits which.

        A multivalued component is one node. A GINsim file's own layout is kept.

        Parameters
        ----------
        around
            Draw only these components, their regulators and their targets.
        state
            Colour the components by their levels in an attractor, or in anything that `simulate`
            takes as ``init``.
        default
            The level of the components that ``state`` leaves out: 0, 1 or ``"*"``.

        See Also
        --------
        Model.influence_graph : The interactions of the Boolean components, for networkx.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x", "z": "x & !z"})
        >>> ax = model.plot(around="x", state=model.attractors(where="x")[0])
        """
        from colomoto_mpsim.facade import picture

        return picture.of_network(self._network, around, state, default, ax)

    def attractors(
        self,
        reachable_from: Init | None = None,
        limit: int = 0,
        *,
        default: int | str = 0,
        where: str | None = None,
    ) -> list[Hypercube]:
        """List the attractors, which are the minimal trap spaces, without simulating.

        Parameters
        ----------
        reachable_from
            Keep those that Most Permissive dynamics can reach from this start, which is given as
            the ``init`` of `simulate` is.
        limit
            The most to return. With 0 it returns all, but refuses more than 262,144.
        default
            The level of the components that ``reachable_from`` leaves out: 0, 1 or ``"*"``.
        where
            Keep those on the whole of which this rule holds; or with ``"X=*"``, those on which X
            oscillates. The others are never listed.

        Returns
        -------
        list of dict
            Each gives a Boolean component 0, 1, or ``"*"`` where it oscillates.

        See Also
        --------
        simulate : How likely each is.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> model.attractors(where="x")
        [{'x': 1, 'y': 0}]
        """
        network, limit = self._network, whole_number(limit, "limit", least=0)
        start = rule = None
        oscillating: list[int] = []
        if reachable_from is not None:
            start = read_start(
                network, reachable_from, default, "reachable_from", checks_constants=False
            )
        if where is not None:
            with located("where"):
                if not isinstance(where, str):
                    raise MPSimError(f"expected a rule, not {excerpt(where)}")
                known = network.components
                if match := re.fullmatch(r"(?s)(.+?)\s*==?\s*\*\s*", where):
                    oscillating = [known.index[bit] for bit in known.bits(match[1])]
                else:
                    rule = compile_rule(known.parse(where))
        found = interruptibly(partial(list_attractors, network, start, rule, oscillating, limit))
        return hypercubes(found, network.components)

    @explained
    def mutate(self, mutation: Mutation, clamp: bool = True) -> Model:
        """Make a mutant of this model.

        Returns
        -------
        Model
            A new model. This one stays as it is.

        See Also
        --------
        screen : Simulate many mutants, and compare each with the wild type.

        Examples
        --------
        ``x%0`` is the knock-out of ``x``: it holds ``x`` at 0.

        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> model.mutate("x%0").attractors()
        [{'x': 0, 'y': 1}]
        """
        mutant = mutations.mutate(self._network, mutation, clamp)
        provenance = mutant.provenance.mutated(mutations.title_of(mutation))
        past = history.history_of(self._network)
        past = past._replace(call=history.mutating(past.call, mutation, clamp))
        return Model(history.with_history(replace(mutant, provenance=provenance), past))

    @explained
    def with_speeds(self, speeds: Speeds | None) -> Model:
        """Make a model whose components rise and fall at other speeds.

        A transition's weight is multiplied by the speed of each component that it flips. The
        possible transitions and the attractors stay the same.

        Returns
        -------
        Model
            A new model. This one stays as it is.

        See Also
        --------
        timescales : Which components need depth.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> model.with_speeds({"x": (2, 1), "y": 1}).speeds
        {'x': (2.0, 1.0)}
        """
        past = history.history_of(self._network)
        return Model(history.with_history(with_speeds(self._network, speeds), past))

    def to_minibn(self) -> Any:
        """Export the model to CoLoMoTo's minibn.

        Here and in the other exports, a warning names what the target cannot hold: names that
        have to change, speeds, display names, and clamps, by which a mutated component starts at
        its forced level.

        Returns
        -------
        colomoto.minibn.BooleanNetwork
            The Boolean rules.

        See Also
        --------
        load : Read it back.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> print(model.to_minibn()["x"])
        !y
        """
        return self._exported("minibn", minibn.to_minibn(self._network))

    def to_mpbn(self) -> Any:
        """Export the model to mpbn.

        Returns
        -------
        mpbn.MPBooleanNetwork
            The Boolean rules.

        See Also
        --------
        Model.to_minibn : What an export may drop.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> len(list(model.to_mpbn().attractors()))
        2
        """
        return self._exported("mpbn", minibn.to_mpbn(self._network))

    def to_pyboolnet(self) -> dict[str, list[list[dict[str, int]]]]:
        """Export the model to PyBoolNet.

        Returns
        -------
        dict
            The primes: for each component, the prime implicants of level 0, then of level 1.

        See Also
        --------
        to_subspace : An attractor as PyBoolNet writes it.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> model.to_pyboolnet()["x"]
        [[{'y': 1}], [{'y': 0}]]
        """
        return self._exported("PyBoolNet", pyboolnet.to_primes(self._network))

    @explained
    def to_maboss(self, init: Init = RANDOM, *, default: int | str = 0) -> Any:
        """Export the model to MaBoSS, which needs the ``maboss`` extra.

        Parameters
        ----------
        init/maboss

        Returns
        -------
        maboss.cmabosssimulation.CMaBoSSSimulation
            It has this model's rates, time, clamps and outputs.

        See Also
        --------
        compare : Run MaBoSS beside these dynamics.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> simulation = model.to_maboss(["x"])
        >>> simulation.run().get_last_nodes_probtraj()["x"].round(3).tolist()
        [1.0]
        """
        network = self._network
        if init is RANDOM:
            init = network.default_init or init
        start = read_start(network, init, default)
        simulation = maboss.to_maboss(network, start, maboss.maboss_names(network))
        return self._exported("MaBoSS", simulation)

    def to_biolqm(self) -> Any:
        """Export the model to bioLQM, which needs the ``ginsim`` extra and the GINsim program.

        Returns
        -------
        object
            A live bioLQM model.

        See Also
        --------
        Model.save : Write SBML-qual, which bioLQM reads.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> lqm = model.to_biolqm()
        """
        return self._exported("bioLQM", biolqm.to_biolqm(self._network))

    @explained
    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write the Boolean rules to a file.

        Parameters
        ----------
        path/model
        format/written

        See Also
        --------
        load : Read it back.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> model = mpsim.load({"x": "!y", "y": "!x"})
        >>> model.save("switch.sbml")
        >>> mpsim.load("switch.sbml") == model
        True
        """
        self._exported(save_network(self._network, path, format), None)

    def _exported(self, target: str, export: T) -> T:
        """Pass an export on, with a warning if its target has no place for part of the model."""
        network = self._network
        dropped = []
        advice = ""
        if target.lower() != "maboss":
            if network.speeds:
                dropped.append(f"the speeds of {excerpt(list(network.speeds))}")
            if network.clamps:
                dropped.append(f"the clamps {excerpt(dict(network.clamps))}")
                advice = ". Their rules are kept, so start them at those levels there"
        labels = {name: label for name, label in self.labels.items() if label != name}
        if labels and target != "sbml":
            dropped.append(f"the display names {excerpt(labels)}")
        if dropped:
            warn(f"the export to {target} drops {joined(dropped)}{advice}")
        return export


@explained
def load(
    source: Source,
    format: str | None = None,
    *,
    config: Config = None,
    parameters: Parameters = None,
) -> Model:
    """Read a model from a file, from text or from another tool.

    Parameters
    ----------
    format/read

    Returns
    -------
    Model
        The model, with the states, mutants and speeds that its source stores.

    See Also
    --------
    simulate : Where its runs end.
    Ensemble : Several models at once.
    load_result : Read a saved result.

    Examples
    --------
    >>> import colomoto_mpsim as mpsim
    >>> mpsim.load({"a": 1, "b": "a", "c": "(!a & b) | c"})
    <Model of 3 components: a, b, c>
    """
    if isinstance(source, Model) and config is None and parameters is None:
        return source
    return Model(source, format, config=config, parameters=parameters)


def network_of(
    source: Source, format: str | None = None, config: Config = None, parameters: Parameters = None
) -> Network:
    """The network behind a `Model`, or behind anything that `load` reads."""
    if isinstance(source, Model | Network):
        if config is not None or parameters is not None:
            given = "config goes" if config is not None else "parameters go"
            raise MPSimError(f"{given} with a MaBoSS .bnd, not with a model that is loaded")
        return source._network if isinstance(source, Model) else source
    if isinstance(source, SeveralModels):
        raise MPSimError(
            "this takes one model, and no Ensemble: give one member, as in ensemble[name]"
        )
    network = load_network(source, format, config, parameters)
    call = history.loading(network, source, format, config, parameters)
    return history.with_history(network, history.History(call, network.speeds))


def configuration(network: Network, x: Any) -> list[int]:
    """The values of exactly the configuration ``x``, which clamps do not touch."""
    return (
        read_start(network, x, place="configuration", clamp=False, checks_constants=False)
        .configuration()
        .tolist()
    )
