"""Sixty-four floats side by side, for kernels: one for each lane of a word."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from colomoto_mpsim.engine.kernels.bits import operation

_FLOATS = ir.VectorType(ir.DoubleType(), 64)
_FLAGS = ir.VectorType(ir.IntType(1), 64)


class _SumsType(types.Type):
    pass


_sums = _SumsType("mpsim.Sums")


@register_model(_SumsType)
class _SumsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _SumsType) -> None:
        super().__init__(manager, kind, _FLOATS)


@operation
def no_sums(typing_context: Any) -> Any:
    return _sums(), lambda *_: _FLOATS(None)


@operation
def add_where(typing_context: Any, sums: Any, word: Any, term: Any) -> Any:
    """The sums, with the term added to those of the word's lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        before, lanes, value = args
        first = builder.insert_element(_FLOATS(None), value, ir.IntType(32)(0))
        terms = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(None))
        return builder.select(builder.bitcast(lanes, _FLAGS), builder.fadd(before, terms), before)

    return _sums(_sums, types.uint64, types.float64), generate


@operation
def lanes_above(typing_context: Any, sums: Any, levels: Any) -> Any:
    """The word of the lanes whose sum is above their level."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.fcmp_ordered(">", *args), ir.IntType(64))

    return types.uint64(_sums, _sums), generate


def _address(context: Any, builder: Any, kind: Any, floats: Any, group: Any) -> Any:
    if isinstance(kind, types.Array):  # as it is where indices are checked
        floats = context.make_array(kind)(context, builder, floats).data
    return builder.gep(builder.bitcast(floats, _FLOATS.as_pointer()), [group])


@operation
def get_sums(typing_context: Any, floats: Any, group: Any) -> Any:
    """The floats from 64 times ``group`` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, floats, *args), align=8)

    return _sums(floats, types.int64), generate


@operation
def set_sums(typing_context: Any, floats: Any, group: Any, sums: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, floats, *args[:2]), align=8)
        return context.get_dummy_value()

    return types.none(floats, types.int64, _sums), generate
