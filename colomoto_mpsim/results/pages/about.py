"""What a result is of: the model, its mutations, the start and the time.

As in Markdown, an empty line parts the paragraphs of such a text. Its first line is all that a
plot's caption takes. Its second has the key to the notation, and each table gets a paragraph.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from colomoto_mpsim.common.wording import counted, shortened
from colomoto_mpsim.model.components import Components
from colomoto_mpsim.model.start import randomness
from colomoto_mpsim.results.data.grid import Grid, Name
from colomoto_mpsim.results.data.outcome import Setting
from colomoto_mpsim.results.pages.shortening import NAME_WIDTH, as_many_as_fit, distinct
from colomoto_mpsim.results.repeat.literals import readouts_of
from colomoto_mpsim.results.stats.axes import Axis

_FILE_WIDTH, _ENTRY_WIDTH = 80, 60
_LIST_WIDTH = 90
_NAME_START = 12  # letters, which no plot cuts from a name
_OF_MEANS = re.compile(r"\b(mean|change|excess|ratio)")  # a plot without these has only shares

Description = Mapping[str, Any]  # as `Start.describe` gives it


def of_setting(
    setting: Setting, when: str = "", members: Sequence[str] = (), remark: str = ""
) -> str:
    """``when`` is for runs that are read more than once. Of ``members``, it has the first's."""
    start = _start(setting.parameters["init"], setting.components)
    model = _named("Models", setting, as_many_as_fit(members)) if members else _model(setting)
    whose = ", in the first" if len(members) > 1 else ""
    parts = [model, f"Start{whose}: {start}.", _time(setting, when), *_units([setting]), remark]
    return _text(parts, _keys(setting), setting)


def of_grid(grid: Grid) -> str:
    setting, members = grid.first, counted(len(grid.members), "member")
    model = _named("Models", setting, members) if grid.is_ensemble else _model(setting)
    start = f"Start: {_shared_start(grid)}."
    units = _units(grid.member_settings)
    return _text([model, start, _time(setting), *units], _keys(setting, grid.mutants), setting)


def in_full(setting: Setting, metadata: Mapping[str, Any]) -> dict[str, Any]:
    """For a report: the start, the conditions and the read-outs, with nothing cut."""
    components = setting.components
    entries: dict[str, Any] = {}
    if "init" in metadata:
        title = "start of the first member" if "members" in metadata else "start"
        entries[title] = _start(metadata["init"], components, ", ".join)
    if "conditions" in metadata:
        starts = metadata["conditions"]
        entries["conditions"] = {name: _start(own, components, ", ".join) for name, own in starts}
    if setting.readouts:
        given = readouts_of(setting.readouts, components)
        entries["readouts"] = [[name, getattr(own, "name", own)] for name, own in given.items()]
    return entries


def _text(subject: Iterable[str], keys: Iterable[str], setting: Setting) -> str:
    opening = "\n".join(filter(None, [" ".join(filter(None, subject)), " ".join(keys)]))
    return "\n\n".join([opening, *(table.sentence() for table in setting.provenance.tables)])


def _units(settings: Iterable[Setting]) -> Iterator[str]:
    """The rate that speed 1 stands for, unless that is 1. Old files have it only with a time."""
    units = {each.parameters.get("unit_rate", each.unit_rate) for each in settings}
    if len(units) > 1:
        yield f"Speed 1 is a rate of {min(units):.6g} to {max(units):.6g}, by member (unit_rate)."
    elif units != {1}:
        yield f"Speed 1 is a rate of {min(units):.6g} (unit_rate)."


def _keys(setting: Setting, mutants: Sequence[str] = ()) -> Iterator[str]:
    """How to read the names of the mutants, and the means of levels and scores."""
    yield from _notation(" ".join([*setting.provenance.mutations, *mutants]))
    yield from _ranges(setting, lambda name: True)


def caption(text: str, setting: Setting, drawn: str) -> str:
    """What a plot's foot takes of such a ``text``, with a key to the words that are ``drawn``."""
    subject = text.partition("\n")[0]
    keys = list(_notation(f"{subject} {drawn}"))
    if _OF_MEANS.search(drawn):
        # A long name is cut or folded in a plot, so look for how it starts.
        keys += _ranges(setting, lambda name: _has_word(drawn, name[:_NAME_START]))
    return " ".join([subject, *keys])


def _has_word(text: str, start: str) -> bool:
    end = "" if len(start) == _NAME_START else r"(?!\w)"
    return re.search(rf"(?<!\w){re.escape(start)}{end}", text) is not None


def _notation(text: str) -> Iterator[str]:
    """The key to a forced level, by the lowest that the text has."""
    if levels := re.findall(r"\S%(\d+)", text):
        level = min(levels, key=int)
        yield f"X%{level} forces X to {level}."


def _ranges(setting: Setting, is_shown: Callable[[str], bool]) -> Iterator[str]:
    readouts = setting.chosen_readouts().named.items()
    spans = {name: each.span for name, each in readouts if each.kind != "rule" and is_shown(name)}
    names = distinct(spans, NAME_WIDTH)
    ranges = [
        f"{name} {low:g} to {high:g}"
        for name, (low, high) in zip(names, spans.values(), strict=True)
    ]
    if ranges:
        yield f"Ranges of levels and scores: {as_many_as_fit(ranges, _ENTRY_WIDTH, _LIST_WIDTH)}."


def _shared_start(grid: Grid) -> str:
    def starts_of(member: int) -> dict[Name, Description]:
        wild = grid.settings_of(member)[:: len(grid.dynamics)]
        return {
            name: own.parameters["init"] for name, own in zip(grid.conditions, wild, strict=True)
        }

    starts, components = starts_of(0), grid.first.components
    if any(starts_of(member) != starts for member in range(1, len(grid.members))):
        return "each member's own"
    if grid.uses(Axis.CONDITION):
        return _by_condition(starts, components)
    return _start(starts[None], components)


def size_in_words(components: Components) -> str:
    """A multivalued component counts once, as on every page. Rules and tables have its bits."""
    count = len(components.grouped(True))
    bits = f" in {len(components):,} bits" if count < len(components) else ""
    return counted(count, "component") + bits


def _model(setting: Setting) -> str:
    size = counted(len(setting.components.grouped(True)), "component")
    if speeds := setting.parameters.get("speeds"):
        size += f", {counted(len(speeds), 'speed')} set"
    return _named("Model", setting, size)


def _named(title: str, setting: Setting, size: str) -> str:
    file = setting.provenance.file
    text = f"{shortened(file, _FILE_WIDTH)} ({size})" if file else size
    if mutations := setting.provenance.mutations:
        text += f", mutated by {as_many_as_fit(mutations, _ENTRY_WIDTH)}"
    return f"{title}: {text}."


def _time(setting: Setting, when: str = "") -> str:
    return f"Runs are read {when or setting.when.strip() or 'where they end'}."


def _active(start: Description, components: Components) -> list[str]:
    """The components that start at one level above 0, each with that level."""
    active, drawn = set(start["active"]), _drawn(start, components)
    levels = {
        name: len(active.intersection(bits)) for name, bits in components.grouped(True).items()
    }
    shown = {components.shown(name): level for name, level in levels.items() if level}
    return [f"{name}={level}" for name, level in shown.items() if name not in drawn]


def _drawn(start: Description, components: Components) -> list[str]:
    drawn = {bit for law in start["random"] for bit in law["components"]}
    groups = components.grouped(True).items()
    return [components.shown(name) for name, bits in groups if not drawn.isdisjoint(bits)]


def _listed(names: list[str]) -> str:
    return as_many_as_fit(names, room=_LIST_WIDTH)


def _start(
    start: Description, components: Components, listed: Callable[[list[str]], str] = _listed
) -> str:
    active, drawn = _active(start, components), _drawn(start, components)
    others = len(components.grouped(True)) - len(active) - len(drawn)
    parts = [listed(active)] if active else []
    if drawn:
        how = randomness(start, components) or "random"
        parts.append(f"{how} ({listed(drawn)})" if active or others else how)
    if others > 0:
        parts.append("the rest at 0" if parts else "all at 0")
    return "; ".join(parts)


def _by_condition(starts: Mapping[Name, Description], components: Components) -> str:
    """What all the conditions share, and then what each adds."""
    first = next(iter(starts.values()))
    shared = {
        part: [entry for entry in first[part] if all(entry in s[part] for s in starts.values())]
        for part in ("active", "random")
    }
    common, each = _active(shared, components), []
    for name, start in starts.items():
        laws = {"random": [law for law in start["random"] if law not in shared["random"]]}
        own = [word for word in _active(start, components) if word not in common]
        own += [f"{drawn} random" for drawn in _drawn(laws, components)]
        each.append(f"{name} ({', '.join(own) or 'nothing'})")
    added = as_many_as_fit(each, _ENTRY_WIDTH)
    return f"{_start(shared, components)}. Each condition adds to that: {added}"
