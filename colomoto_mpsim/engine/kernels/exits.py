"""The exits of a plateau, and the exact jump through them at full depth with uniform rates.

An exit is a least set of literals that force each other. A backtracking search lists them at far
less cost than the solver, where it is short:

1. Choose an *open* literal, which is neither banned nor required: at first one on a cycle, and then
   one that a required literal needs in order to be forced.
2. Ban it, with all that the others can then no longer force. If that takes a required literal, or
   once everything under the ban is searched, require the literal instead.
3. When the required literals force each other, they are an exit.

Banning comes first, so a set is found before any that holds it, and those are skipped.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from colomoto_mpsim.engine.kernels.batch import UNDECIDED_PART, Batch, place_of, words_for
from colomoto_mpsim.engine.kernels.bits import ALL, NONE, ONE, bit_count
from colomoto_mpsim.engine.kernels.jit import entry, inlined, kernel
from colomoto_mpsim.engine.kernels.lanes.rules import diagram_gives
from colomoto_mpsim.engine.kernels.network import Wiring
from colomoto_mpsim.engine.kernels.pointers import bare
from colomoto_mpsim.engine.kernels.records import Array, Record, blank, record
from colomoto_mpsim.engine.kernels.streams import random_word, uniform

GAVE_UP = -1
_WORK_OF_A_RULE = 4  # beside its nodes, which count for one each
# A literal is a word, so that one pass down a diagram asks up to 64 things. Bit 0 asks whether the
# possible literals force the rule, and bit 1 whether the required ones do. Each other bit asks
# whether the possible ones do without those of one regulator, which is then needed if they do not.
_POSSIBLE = uint64(1)
_REQUIRED = uint64(2)
_OTHER_BITS = 62
_COUNTS = record(
    components=np.int64,
    words=np.int64,
    changes=np.int64,
    required=np.int64,
    choices=np.int64,
    work=np.int64,
)
_CHOICE = record(literal=np.int64, changes=np.int64)


class ExitSearch(NamedTuple):
    count: Record
    literals: Array  # [2 i + v] is about "i is v"
    undecided: Array  # for each component; the others' literals are given
    changes: Array  # the literals that were banned or required, in order
    required: Array
    choices: Array  # the literals that were banned by choice, with the changes before each
    nodes: Array
    cube: Array  # the required literals, as a row of the exits


def new_search(wiring: Wiring) -> ExitSearch:
    n = len(wiring.order)
    count = blank(_COUNTS)
    count["components"] = n
    count["words"] = words_for(n)
    return ExitSearch(
        count=count,
        literals=np.empty(2 * n, uint64),
        undecided=np.empty(n, np.uint8),
        changes=np.empty(2 * n, np.int64),
        required=np.empty(n, np.int64),
        choices=np.empty(2 * n, _CHOICE),
        nodes=np.empty(len(wiring.nodes) + 2, uint64),
        cube=np.empty(2 * words_for(n), uint64),
    )


@inlined
def _own_bit(i: int) -> Any:
    return uint64(4) << uint64(i % _OTHER_BITS)


@inlined
def _open(literal: int) -> Any:
    """The word of a literal that is possible, and not required."""
    return ~(_REQUIRED | _own_bit(literal >> 1))


@inlined
def _is_open(search: ExitSearch, literal: int) -> bool:
    return bool(search.literals[literal] & (_POSSIBLE | _REQUIRED) == _POSSIBLE)


@inlined
def _support(wiring: Wiring, search: ExitSearch, literal: int) -> Any:
    """The bits of the questions to which the answer is that the literal is forced."""
    rule = wiring.rules[literal >> 1]
    search.count.work += _WORK_OF_A_RULE + rule.end_node - rule.first_node
    value = ALL if literal & 1 else NONE
    return diagram_gives(wiring, search.nodes, search.literals, literal >> 1, value)


@inlined
def _change(search: ExitSearch, literal: int, word: Any) -> None:
    search.literals[literal] = word
    search.changes[search.count.changes] = literal
    search.count.changes += 1


@inlined
def _toggle(search: ExitSearch, literal: int) -> None:
    """Add a literal to the ``cube``, or take it out."""
    i = literal >> 1
    search.cube[i >> 6] ^= uint64(literal & 1) << place_of(i)
    search.cube[search.count.words + (i >> 6)] ^= ONE << place_of(i)


@kernel
def _ban(wiring: Wiring, search: ExitSearch, literal: int) -> bool:
    """Drop a literal, and those that needed it. Returns whether the required ones all stand."""
    at = search.count.changes
    _change(search, literal, NONE)
    while at < search.count.changes:
        rule = wiring.rules[search.changes[at] >> 1]
        for e in range(rule.first_edge, rule.end_edge):
            target = np.int64(wiring.edges[e].target)
            if not search.undecided[target]:
                continue
            for own in range(2 * target, 2 * target + 2):
                if search.literals[own] and not _support(wiring, search, own) & _POSSIBLE:
                    if search.literals[own] & _REQUIRED:
                        return False
                    _change(search, own, NONE)
        at += 1
    return True


@inlined
def _require(wiring: Wiring, search: ExitSearch, literal: int) -> bool:
    """Require a literal, and ban its opposite. Returns whether the required ones all stand."""
    _change(search, literal, ALL)
    _toggle(search, literal)
    search.required[search.count.required] = literal
    search.count.required += 1
    return not search.literals[literal ^ 1] or _ban(wiring, search, literal ^ 1)


@inlined
def _undo(search: ExitSearch, changes: int) -> None:
    """Open literals again, until only that many changes are left."""
    while search.count.changes > changes:
        search.count.changes -= 1
        literal = search.changes[search.count.changes]
        if search.literals[literal]:
            _toggle(search, literal)
            search.count.required -= 1
        search.literals[literal] = _open(literal)


@inlined
def _missing_literal(wiring: Wiring, search: ExitSearch, i: int, bit: Any) -> int:
    """An open literal for want of which rule i, which was asked last, lacks that bit."""
    rule, nodes = wiring.rules[i], search.nodes
    at: Any = np.int64(rule.root)
    literal = 0
    while at:
        node = wiring.nodes[rule.first_node + at - 2]
        is_either = nodes[node.low] & nodes[node.high] & _POSSIBLE
        at = 0
        for value in range(2):
            child = np.int64(node.high if value else node.low)
            own = 2 * node.regulator + value
            is_way = nodes[child] & (search.literals[own] | is_either) & _POSSIBLE
            if is_way and not search.literals[own ^ 1] & _REQUIRED:
                literal = own
                if not nodes[child] & bit:  # more is missing further down
                    at = child
    return literal


@inlined
def _next_literal(wiring: Wiring, search: ExitSearch) -> int:
    """The open literal to decide on, if there is one. Those that are needed for sure go first."""
    if not search.count.required:
        for literal in range(2 * search.count.components):
            if wiring.rules[literal >> 1].on_cycle and _is_open(search, literal):
                return literal
    chosen = -1
    for k in range(search.count.required - 1, -1, -1):
        support = _support(wiring, search, search.required[k])
        needs = ~(support | _REQUIRED)  # a bit for each regulator that it cannot do without
        if needs or (chosen < 0 and not support & _REQUIRED):
            bit = needs & ~(needs - ONE) if needs else _REQUIRED
            chosen = _missing_literal(wiring, search, search.required[k] >> 1, bit)
        if needs:
            break
    return chosen


@inlined
def _holds_one(search: ExitSearch, exits: Array, found: int) -> bool:
    """Whether the required literals include an exit that was found."""
    words = search.count.words
    search.count.work += found * words
    for k in range(found):
        missing = NONE
        for w in range(words):
            fixed = exits[k, 1, w]
            missing |= fixed & (~search.cube[words + w] | (search.cube[w] ^ exits[k, 0, w]))
        if not missing:
            return True
    return False


@inlined
def _read_question(search: ExitSearch, question: Array) -> None:
    """Open the possible literals of the undecided components. Those of the others are given."""
    count, words = search.count, search.count.words
    count.changes = count.required = count.choices = count.work = 0
    for literal in range(2 * count.components):
        i = literal >> 1
        search.undecided[i] = question[UNDECIDED_PART * words + (i >> 6)] >> place_of(i) & ONE
        is_possible = question[(literal & 1) * words + (i >> 6)] >> place_of(i) & ONE
        word = _open(literal) if search.undecided[i] else ALL
        search.literals[literal] = word if is_possible else NONE
    for w in range(2 * words):
        search.cube[w] = 0


@entry
def list_exits(
    wiring: Wiring, search: ExitSearch, question: Array, exits: Array, budget: int
) -> int:
    """Fill rows of ``exits``, and count them. `GAVE_UP` if the rows or the ``budget`` run out.

    ``question`` is a row of a batch's, about a space on which no rule is constant.
    """
    wiring, search = bare(wiring), bare(search)
    count, words = search.count, search.count.words
    _read_question(search, question)
    found = 0
    while count.work < budget and found < len(exits):
        literal = _next_literal(wiring, search)
        if literal >= 0:
            choice = search.choices[count.choices]
            choice.literal = literal
            choice.changes = count.changes
            count.choices += 1
            if _ban(wiring, search, literal):
                continue
        elif count.required:  # they force each other
            for w in range(words):
                exits[found, 0, w], exits[found, 1, w] = search.cube[w], search.cube[words + w]
            found += 1
        while True:  # take back the last ban, and require that literal instead
            if not count.choices:
                return found
            count.choices -= 1
            choice = search.choices[count.choices]
            _undo(search, choice.changes)
            if _require(wiring, search, choice.literal) and not _holds_one(search, exits, found):
                break
    return GAVE_UP


@inlined
def _add_up_sizes(exits: Array, sizes: Array) -> None:
    """Their running total, with the largest exit for a unit."""
    fewest = math.inf  # of the components that an exit fixes
    for k in range(len(exits)):
        sizes[k] = 0
        for w in range(exits.shape[2]):
            sizes[k] += bit_count(exits[k, 1, w])
        fewest = min(fewest, sizes[k])
    total = 0.0
    for k in range(len(exits)):
        total += math.ldexp(1.0, int(fewest - sizes[k]))
        sizes[k] = total


@entry
def jump(batch: Batch, rows: Array, exits: Array, sizes: Array) -> None:
    """Move each of those runs to a uniform vertex of the union of the exits from its space.

    It draws an exit by its size, and a vertex of that. Exits overlap, so the vertex is kept only if
    no earlier exit holds it too.

    Exit k sets the components ``exits[k, 1]`` to ``exits[k, 0]``. ``sizes`` has room for each.
    """
    words = batch.shape.words
    _add_up_sizes(exits, sizes)
    for row in rows:
        counted_before = True
        while counted_before:
            level = uniform(batch.stream) * sizes[-1]
            chosen = 0
            while chosen < len(sizes) - 1 and sizes[chosen] <= level:
                chosen += 1
            for w in range(words):
                free = batch.spaces[(2 * row + 1) * words + w] & ~exits[chosen, 1, w]
                given = batch.spaces[2 * row * words + w] | exits[chosen, 0, w]
                batch.states[row * words + w] = given | (free & random_word(batch.stream))
            counted_before = False
            for earlier in range(chosen):
                outside = uint64(0)
                for w in range(words):
                    state = batch.states[row * words + w]
                    outside |= (state & exits[earlier, 1, w]) ^ exits[earlier, 0, w]
                counted_before |= not outside
        batch.walks[row].steps += 1
