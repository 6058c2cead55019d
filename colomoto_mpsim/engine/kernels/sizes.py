"""Proposals under any weights by size, counted by polynomials with logarithms as coefficients."""

import math

from colomoto_mpsim.engine.kernels.jit import inlined, kernel
from colomoto_mpsim.engine.kernels.layout import OWNER, Array, Law, Record, Work
from colomoto_mpsim.engine.kernels.streams import draw_term, log_sum


@kernel
def rest_terms(law: Law, terms: Array, rest: int, flipped: int) -> int:
    """Term b: the weight of flipping b of ``rest`` loose components, besides ``flipped`` others."""
    count = min(rest, law.step.largest - flipped) + 1
    factorials = law.log_factorials
    for b in range(count):
        ways = factorials[rest] - factorials[b] - factorials[rest - b]
        terms[b] = ways + law.log_weights[flipped + b]
    return count


@inlined
def _group_terms(law: Law, work: Work, row: int, size: int, degree: int) -> int:
    """Term k: the ways to flip ``degree`` components, k of them in the group of that ``row``."""
    count = min(size + 1, degree) + 1
    before, factorials = work.polynomials[row - 1], law.log_factorials
    work.terms[0] = before[degree]
    for k in range(1, count):  # the owner, and k - 1 of the members
        ways = factorials[size] - factorials[k - 1] - factorials[size - k + 1]
        work.terms[k] = ways + before[degree - k]
    return count


@kernel
def weigh_by_size(law: Law, work: Work) -> float:
    """The log weight of all the proposals.

    Row r of ``work.polynomials`` counts, by size, the flips within the first r groups. The row
    after the last weighs each of those sizes with all that can flip beside it.
    """
    count, polynomials = work.count, work.polynomials
    grouped = count.free - count.forced - work.groups[0].size
    count.width = min(grouped, law.step.largest) + 1
    for degree in range(count.width):
        polynomials[0, degree] = -math.inf if degree else 0.0
    row = 0
    for g in range(1, count.groups):
        if work.groups[g].role == OWNER:
            row += 1
            for degree in range(count.width):
                terms = _group_terms(law, work, row, work.groups[g].size, degree)
                polynomials[row, degree] = log_sum(work.terms, terms)
    for degree in range(count.width):
        terms = rest_terms(law, work.terms, work.groups[0].size, count.forced + degree)
        polynomials[row + 1, degree] = polynomials[row, degree] + log_sum(work.terms, terms)
    return log_sum(polynomials[row + 1], count.width)


@kernel
def draw_sizes(law: Law, work: Work, walk: Record) -> None:
    """Draw which groups open, and how many members of each flip."""
    count, rest, row = work.count, work.groups[0], work.count.owners
    degree = draw_term(walk, work.polynomials[row + 1], count.width)
    terms = rest_terms(law, work.terms, rest.size, count.forced + degree)
    rest.wanted, rest.left = draw_term(walk, work.terms, terms), rest.size
    for g in range(count.groups - 1, 0, -1):
        group = work.groups[g]
        if group.role == OWNER:
            flipped = draw_term(walk, work.terms, _group_terms(law, work, row, group.size, degree))
            group.open, group.wanted, group.left = flipped > 0, max(flipped - 1, 0), group.size
            degree -= flipped
            row -= 1
