"""`Ensemble`: models that share their read-outs."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from colomoto_mpsim.adapters.loader import Config
from colomoto_mpsim.aliases import Init, Mutation, Source, Speeds
from colomoto_mpsim.common import limits
from colomoto_mpsim.common.checks import seed_or_fresh, whole_number
from colomoto_mpsim.common.docstrings import explained
from colomoto_mpsim.errors import MPSimError, excerpt, located, suggestion, warn
from colomoto_mpsim.facade import history
from colomoto_mpsim.facade.model import Model, SeveralModels, network_of
from colomoto_mpsim.io import files
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.mutations import is_mutation_table, read_changes, title_of
from colomoto_mpsim.model.network import Network, Provenance
from colomoto_mpsim.model.tables.record import records_of
from colomoto_mpsim.model.tables.sheet import Sheet
from colomoto_mpsim.studies import member_files
from colomoto_mpsim.studies.cohort import FACTOR, Cohort
from colomoto_mpsim.studies.member_files import MEMBERS, Entry
from colomoto_mpsim.studies.random_speeds import SIZE, SPREAD, at_random_speeds, checked_spread


class Ensemble(SeveralModels):
    """Models that share their read-outs, for `simulate` and `screen`.

    Iteration gives each `Model`, and ``ensemble[name]`` one of them. A file is read each time it
    is needed, and not kept.

    Parameters
    ----------
    source
        A folder or a zip archive, whose files name their members by their stems; a list or other
        iterable of anything that `load` reads, named by position; or a dict of those by name.
    config
        The ``.cfg`` of every MaBoSS member, or several in order. By default each takes that of
        its own name, or else the only one that there is.

    See Also
    --------
    Ensemble.from_tables : A cohort, from one model and tables about its members.
    simulate : Where the members' runs end.

    Examples
    --------
    >>> ensemble = Ensemble({"on": {"a": 1}, "off": {"a": 0}})
    >>> len(ensemble), ensemble.names, ensemble["off"].rules
    (2, ['on', 'off'], {'a': '0'})
    """

    def __init__(
        self,
        source: files.PathLike | Iterable[Source] | Mapping[str, Source],
        *,
        config: Config = None,
    ) -> None:
        self._entries: dict[str, Entry] = _entries(source, config)
        if not self._entries:
            raise MPSimError("the ensemble has no member")
        limits.enforce(len(self._entries), MEMBERS, "members in an ensemble")
        self._inputs: dict[str, Any] = {}
        self._notes: dict[str, Any] = {}
        self._provenance = Provenance()
        self._call: Any
        if isinstance(source, Ensemble):
            self._inputs = source._inputs
            self._notes = source._notes
            self._provenance = source._provenance
            self._call = source._call
        else:
            if isinstance(source, str | os.PathLike):
                self._provenance = Provenance(files.last_name(source))
            self._call = history.gathering(source, self._entries, config)

    @classmethod
    def from_tables(
        cls,
        model: Source,
        *,
        mutations: pd.DataFrame | files.PathLike | Sheet | None = None,
        expression: pd.DataFrame | files.PathLike | Sheet | None = None,
        states: pd.DataFrame | files.PathLike | Sheet | None = None,
        genes: pd.DataFrame | files.PathLike | Sheet | Mapping[str, Any] | None = None,
        init: Init | None = None,
        factor: float = FACTOR,
    ) -> Ensemble:
        """A cohort: one model, personalised for each patient or cell line of some tables.

        Each table is a DataFrame, a file or a `Sheet`, with a cell for each member and component.
        It may be wide, turned or long, and a whole genome. An empty cell changes nothing.

        Parameters
        ----------
        model
            A `Model`, or anything that `load` reads.
        mutations
            A cell is a level, or a word such as ``KO``. The component is held there. If ``genes``
            has effects, a cell says whether the gene is mutated, and the table may be a MAF.
            ``Sheet(table, classes=...)`` changes which classes of calls count.
        expression
            A cell v is from 0 to 1. The component starts at 1 with the probability v. Its speed
            up is multiplied by ``factor ** (2 * v - 1)``, and its speed down is divided by that.
        states
            A cell is what a dict ``init`` takes. It sets the start alone.
        genes
            A table with the columns ``gene``, ``component`` and ``effect``; or a dict from gene to
            component, or to both. The effect is the level at which a mutation holds the component,
            or a word such as ``KO`` or ``oncogene``.
        init
            The start that ``expression``, then ``states``, then ``mutations`` override. By default
            it is the model's ``"initial"``, or else ``"random"``.
        factor
            How many times faster a component rises at an expression of 1 than at 0.5.

        Returns
        -------
        Ensemble
            The members that every table has, in the first one's order. Each stores its start as
            ``"initial"``, which is the ``init`` to simulate it from.

        See Also
        --------
        Screen.by_member : Each member's response to each mutant.

        Examples
        --------
        >>> import pandas as pd
        >>> table = pd.DataFrame({"a": [1.0, 0.25]}, ["high", "low"])
        >>> cohort = Ensemble.from_tables({"a": "!b", "b": "!a"}, expression=table)
        >>> cohort["low"].speeds, cohort["low"].named_states
        ({'a': (0.1, 10.0)}, {'initial': {'a': 0.25, 'b': '*'}})
        """
        tables = {"mutations": mutations, "expression": expression, "states": states}
        network = network_of(model)
        cohort = Cohort(network, tables, genes, init, factor)
        entries: dict[str, Entry] = {name: partial(cohort.member, name) for name in cohort.names}
        provenance = network.provenance.having_read(*cohort.records)
        ensemble = cls._of_one_model(provenance, entries, cohort.inputs, cohort.notes)
        recorded = history.cohort_tables(tables, genes, cohort.frames)
        ensemble._call = history.personalising(
            "from_tables", network, **recorded, init=init, factor=cohort.inputs.get("factor")
        )
        return ensemble

    @classmethod
    def from_speeds(
        cls, model: Source, spread: float = SPREAD, size: int = SIZE, seed: int | None = None
    ) -> Ensemble:
        """One model at many sets of random speeds, to see what holds whatever the time scales.

        In each member, each component's speeds up and down are multiplied by one factor:
        ``spread`` to a uniform power from -1/2 to 1/2.

        Parameters
        ----------
        model
            A `Model`, or anything that `load` reads.
        spread
            The greatest ratio of two factors. 1 leaves the speeds alone.
        size
            The number of members. A larger ensemble begins with those of a smaller one.
        seed
            Fixes the speeds. By default one is drawn. Results have it in
            ``metadata["random_speeds"]``.

        Returns
        -------
        Ensemble
            The members, called ``"speeds 1"``, ``"speeds 2"`` and so on.

        See Also
        --------
        Model.with_speeds : One set of speeds, of your choice.
        Screen.by_member : Each member's response to each mutant.

        Examples
        --------
        >>> drawn = Ensemble.from_speeds({"a": "!b", "b": "!a"}, spread=100, size=3, seed=1)
        >>> drawn.names
        ['speeds 1', 'speeds 2', 'speeds 3']
        >>> all(0.1 <= up == down <= 10 for each in drawn for up, down in each.speeds.values())
        True
        """
        spread = checked_spread(spread)
        size = whole_number(size, "size", most=MEMBERS)
        seed = seed_or_fresh(seed)
        if is_ensemble(model):
            raise MPSimError("random speeds are drawn for one model, not for an ensemble")
        network = network_of(model)
        entries: dict[str, Entry] = {
            f"speeds {number}": partial(at_random_speeds, network, spread, seed, number)
            for number in range(1, size + 1)
        }
        inputs = {
            "speeds_model": network.fingerprint,
            "random_speeds": {"spread": spread, "size": size, "seed": seed},
        }
        ensemble = cls._of_one_model(network.provenance, entries, inputs, {})
        ensemble._call = history.personalising(
            "from_speeds", network, spread=spread, size=size, seed=seed
        )
        return ensemble

    @classmethod
    def _of_one_model(
        cls,
        provenance: Provenance,
        entries: dict[str, Entry],
        inputs: dict[str, Any],
        notes: dict[str, Any],
    ) -> Ensemble:
        ensemble = cls.__new__(cls)
        ensemble._provenance = provenance
        ensemble._entries = entries
        ensemble._inputs = inputs
        ensemble._notes = notes
        return ensemble

    @property
    def names(self) -> list[str]:
        """The members' names, in order."""
        return list(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._entries

    def __getitem__(self, name: str | int) -> Model:
        """The member of that name, or at that position."""
        if isinstance(name, int) and -len(self) <= name < len(self):
            name = self.names[name]
        if not isinstance(name, str) or name not in self._entries:
            hint = suggestion(name, self._entries)
            raise MPSimError(f"the ensemble has no member {excerpt(name)}{hint}")
        with located(f"member {excerpt(name)}"):
            return Model(history.as_member(member_network(self, name), self._call, name))

    def items(self) -> Iterator[tuple[str, Model]]:
        """Go through the members with their names.

        Yields
        ------
        tuple of str and Model
            Each name with its model. One that cannot be read is left out, with a warning.

        See Also
        --------
        Ensemble.names : The names alone.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> lines = mpsim.Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
        >>> {name: model.rules["out"] for name, model in lines.items()}
        {'x': 'a', 'y': '1'}
        """
        for name in self._entries:
            try:
                model = self[name]
            except MPSimError as error:
                warn(f"{error}; the other members go on")
            else:
                yield name, model

    def __iter__(self) -> Iterator[Model]:
        return (model for _, model in self.items())

    @explained
    def mutate(self, mutation: Mutation, clamp: bool = True) -> Ensemble:
        """Make the same mutation in every member.

        Returns
        -------
        Ensemble
            A new ensemble. This one stays as it is.

        See Also
        --------
        Model.mutate : The same, for one model.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> lines = mpsim.Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
        >>> lines.mutate("a%0")["x"].rules
        {'a': '0', 'out': 'a'}
        """
        mutants = changed(self, partial(Model.mutate, mutation=mutation, clamp=clamp))
        mutants._provenance = self._provenance.mutated(title_of(mutation))
        if any(map(is_mutation_table, mutation if isinstance(mutation, list) else [mutation])):
            with suppress(MPSimError):  # a member that the table does not fit fails in its turn
                records = records_of(read_changes(first_network(self), mutation))
                mutants._provenance = mutants._provenance.having_read(*records)
        mutants._call = history.mutating(self._call, mutation, clamp)
        return mutants

    @explained
    def with_speeds(self, speeds: Speeds | None) -> Ensemble:
        """Give every member the same speeds.

        Returns
        -------
        Ensemble
            A new ensemble. This one stays as it is.

        See Also
        --------
        Model.with_speeds : The same, for one model.

        Examples
        --------
        >>> import colomoto_mpsim as mpsim
        >>> lines = mpsim.Ensemble({"x": {"a": 1, "out": "a"}, "y": {"a": 1, "out": 1}})
        >>> lines.with_speeds({"a": 2})["y"].speeds
        {'a': (2.0, 2.0)}
        """
        ensemble = changed(self, partial(Model.with_speeds, speeds=speeds))
        ensemble._call = history.at_speeds(self._call, speeds)
        return ensemble

    def __repr__(self) -> str:
        names = ", ".join(islice(self._entries, 4)) + (", ..." if len(self) > 4 else "")
        return f"<Ensemble of {len(self):,} models: {names}>"


def member_network(ensemble: Ensemble, name: str) -> Network:
    """Read one member."""
    entry = ensemble._entries[name]
    if isinstance(entry, MPSimError):
        raise entry.with_traceback(None)
    return entry if isinstance(entry, Network) else entry()


def recorded_inputs(ensemble: Ensemble) -> dict[str, Any]:
    """What a result and a checkpoint record of members that are made from one model."""
    return ensemble._inputs


def recorded_notes(source: Ensemble | Network) -> dict[str, Any]:
    """What a result says of a cohort's members. A checkpoint does not hold it."""
    return source._notes if isinstance(source, Ensemble) else {}


def provenance_of(source: Ensemble | Network) -> Provenance:
    return source._provenance if isinstance(source, Ensemble) else source.provenance


def changed(ensemble: Ensemble, change: Callable[[Model], Model]) -> Ensemble:
    """The ensemble whose members are changed as they are read."""
    result = Ensemble(ensemble)
    result._call = history.UNKNOWN_ENSEMBLE  # the caller knows which call makes that change
    result._entries = {name: partial(_after, change, ensemble, name) for name in ensemble.names}
    return result


def recorded_by_member(ensemble: Ensemble) -> Ensemble:
    """For a `changed` ensemble that no one call makes: its reports will make each member."""
    members = {str(name): each for name, each in each_member(ensemble) if isinstance(each, Network)}
    ensemble._call = history.gathering(members, members, None)
    return ensemble


def _after(change: Callable[[Model], Model], ensemble: Ensemble, name: str) -> Network:
    member = history.as_member(member_network(ensemble, name), ensemble._call, name)
    return network_of(change(Model(member)))


def _entries(source: Any, config: Config) -> dict[str, Entry]:
    if isinstance(source, Ensemble):
        if config is not None:
            raise MPSimError("config goes with MaBoSS's .bnd files, not with an Ensemble")
        return source._entries
    if isinstance(source, str | os.PathLike):
        return member_files.entries(source, config)
    if isinstance(source, Mapping):
        named = {str(name): _entry(member, config) for name, member in source.items()}
        if len(named) < len(source):
            raise MPSimError("two members have the same name")
        return named
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise MPSimError(
            f"an Ensemble takes a folder, a zip, or a list or dict of models, not {excerpt(source)}"
        )
    titles, found = [], []
    for position, member in enumerate(islice(source, MEMBERS + 1)):
        titles.append(files.as_path(member).as_posix() if _is_file(member) else str(position))
        found.append(_entry(member, config))
    names = member_files.stems(titles)
    if len(set(names)) < len(names):
        raise MPSimError("a file is given more than once; use a dict, to name each member")
    return dict(zip(names, found, strict=True))


def _is_file(source: Any) -> bool:
    return isinstance(source, os.PathLike) or (isinstance(source, str) and os.path.isfile(source))


def _entry(source: Any, config: Config) -> Entry:
    """Objects are read at once, since a generator may change one after it has yielded it."""
    if _is_file(source):
        return partial(network_of, source, config=config)
    try:
        return network_of(source, config=config)
    except MPSimError as error:
        return error


def is_ensemble(source: Any) -> bool:
    """Whether this stands for several models: an `Ensemble`, or a folder, zip, list or dict."""
    if isinstance(source, Mapping | list | tuple) and source:
        values = source.values() if isinstance(source, Mapping) else source
        return all(isinstance(each, Model | Mapping) or _is_file(each) for each in values)
    if isinstance(source, str | os.PathLike):
        return bool(str(source)) and "\0" not in str(source) and member_files.is_collection(source)
    return isinstance(source, Ensemble)


def first_network(source: Any) -> Network:
    """The network of a model, or of an ensemble's first member that can be read."""
    if not is_ensemble(source):
        return network_of(source)
    return next(_networks(Ensemble(source)))


def _networks(ensemble: Ensemble) -> Iterator[Network]:
    """The members that can be read, of which there must be one."""
    errors = []
    for name in ensemble.names:
        try:
            yield network_of(ensemble[name])
        except MPSimError as error:
            errors.append(error)
    if len(errors) == len(ensemble):
        raise MPSimError(f"no member can be read: {errors[0]}")


def other_components(source: Ensemble | Network) -> Iterator[Components]:
    """Those of the members after the first, as they are asked for, unless all are alike."""
    if isinstance(source, Ensemble) and not recorded_inputs(source):
        yield from (network.components for network in islice(_networks(source), 1, None))


def source_of(model: Any) -> Ensemble | Network:
    """What a study is of."""
    return Ensemble(model) if is_ensemble(model) else network_of(model)


def each_member(source: Ensemble | Network) -> Iterator[tuple[str | None, Network | MPSimError]]:
    """Each member's network, or why it cannot be read. One model has no name."""
    if isinstance(source, Network):
        yield None, source
        return
    for name in source.names:
        try:
            yield name, member_network(source, name)
        except MPSimError as error:
            yield name, error
