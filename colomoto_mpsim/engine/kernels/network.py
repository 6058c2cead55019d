"""A network, as the kernels read it."""

from typing import NamedTuple

import numpy as np

from colomoto_mpsim.engine.kernels.records import Array, record

RULE = record(
    root=np.uint32,
    first_node=np.uint32,
    end_node=np.uint32,
    first_edge=np.uint32,  # the edges from this component to its targets
    end_tie=np.uint32,  # those that have ``ties`` come first
    end_edge=np.uint32,
    table=np.uint32,  # where its truth table starts, if it is tabulated
    tabulated=np.bool_,
    on_cycle=np.bool_,  # every cycle of regulations passes through one that has this
)
NODE = record(regulator=np.uint32, low=np.uint32, high=np.uint32, sign=np.int8)
EDGE = record(
    target=np.uint32,
    table=np.uint32,  # a copy of the target's
    bit=np.uint16,  # the regulator's bit in a row of that table
    inhibits=np.uint8,
    quick=np.bool_,  # the target's rule is tabulated and locally monotone
    ties=np.uint8,  # where the target regulates it back. Bit v: its value v decides the target
)


class Wiring(NamedTuple):
    """The rules of the components, then those of any probes.

    Within a rule, references 0 and 1 are the constants, and k + 2 is node ``first_node + k``.
    Children come before their parents.
    """

    rules: Array
    nodes: Array
    edges: Array
    tables: Array
    order: Array  # the components, each after its regulators where no cycle prevents it
