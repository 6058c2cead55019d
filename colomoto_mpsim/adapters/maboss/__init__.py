"""MaBoSS models: ``.bnd`` and ``.cfg`` files, and live pyMaBoSS simulations.

In a ``.bnd``
    :Nodes: ``node X { attribute = expression; … }``, or ``X : expression`` and ``X, expression``
        for ``logic`` alone.
    :Comments: ``//``, ``/* */`` and ``#``, in any encoding.
    :Operators: Tightest first: unary ``+ - !``; ``* /``; ``+ -``; ``< > <= >=``; ``== !=``; and;
        or; xor; ``?:``.
    :Operands: Numbers (also hexadecimal, as in ``0x1.8p+1``), nodes, ``$parameter``,
        ``@attribute``, ``log(v[, base])`` and ``exp(v[, base])``.
    :Letter case: Free in ``node``, ``NOT``, ``AND``, ``OR`` and ``XOR``. As in MaBoSS,
        ``RATE_DOWN`` is not ``rate_down``, and has no effect.
    :A missing rate: 1 where ``logic`` calls for that flip, and else 0. Always 0 with no ``logic``.
    :A clamped node: Its speeds, and its part in the median, are those with ``$Low_X``, ``$High_X``,
        ``$X_ko`` and ``$X_up`` at 0. cmaboss's ``mutate`` only replaces the rule, unless it is
        given ``simple=False``, so that mutant is not clamped there or here.

In a ``.cfg``
    :``$p = expression;``: A parameter, evaluated in order. ``TRUE`` and ``FALSE`` are 1 and 0.
    :``A.istate = v;``: 0, 1 if positive, and random if negative. A node with none is random.
    :``[A, B].istate = w [0, 0], w2 [1, 1];``: A law, whose weights are scaled to 1. A later
        statement may replace it whole, but not in part.
    :``A.is_internal = 1;``: If any node is hidden, the others are the model's outputs.
    :``max_time``, ``time_tick``, ``discrete_time``: The stored time.
    :Other settings: No effect, like ``refstate`` and ``in_graph``. An unknown one gets a warning.

``schedule``, PopMaBoSS's ``division``, ``death`` and ``#cell``, and negative rates are refused.
"""

from colomoto_mpsim.adapters.maboss.bnd import is_bnd
from colomoto_mpsim.adapters.maboss.cfg import is_cfg
from colomoto_mpsim.adapters.maboss.live import (
    from_simulation,
    is_ensemble,
    is_simulation,
    refuse_ensemble,
    to_maboss,
)
from colomoto_mpsim.adapters.maboss.reader import read_bnd
from colomoto_mpsim.adapters.maboss.writer import maboss_names, save_bnd

__all__ = [
    "from_simulation",
    "is_bnd",
    "is_cfg",
    "is_ensemble",
    "is_simulation",
    "maboss_names",
    "read_bnd",
    "refuse_ensemble",
    "save_bnd",
    "to_maboss",
]
