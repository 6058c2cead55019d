"""Values of components, and sets of them, as integers.

The *literal* ``2 i + v`` says that component i is v. A set of literals is the bits of an integer,
and a state is the set of its literals. An event goes by the literal that it makes true. Thousands
of runs are cut, so the inner loops spell these operations out, and call no function for them:

=========================  ====================================
``literal >> 1``           its component
``literal & 1``            its value
``literal ^ 1``            the opposite literal
``literals >> each & 1``   whether the set has ``each``
``literals ^ 1 << each``   the set without ``each``, which it has
``literals & -literals``   the set of its lowest member
=========================  ====================================
"""

from collections.abc import Iterable, Iterator


def members(literals: int) -> Iterator[int]:
    while literals:
        lowest = literals & -literals
        yield lowest.bit_length() - 1
        literals ^= lowest


def set_of(literals: Iterable[int]) -> int:
    found = 0
    for literal in literals:
        found |= 1 << literal
    return found


def both_values(component: int) -> int:
    """The set of a component's two literals."""
    return 3 << 2 * component


def state_after(state: int, event: int) -> int:
    return state & ~(1 << (event ^ 1)) | 1 << event
