"""Vectors of 512 bits, for kernels. A bit is a *lane*, and a vector kept in an array is a *plane*.

LLVM fits them to the processor's registers, however wide, so every processor computes the same.
They take ``&``, ``|``, ``^`` and ``~``; ``+``, ``<<`` and ``>>`` work on each 64-bit word; and a
vector is true if any lane is. *Sums* are 64 floats side by side, one for each lane of a word.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from colomoto_mpsim.engine.kernels.bits import operation
from colomoto_mpsim.engine.kernels.records import Array, record

WORDS = 8
LANES = 64 * WORDS
PLANE = record(words=(np.uint64, WORDS))
Vector = Any

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, WORDS)

_FLOATS = ir.VectorType(ir.DoubleType(), 64)
_FLAGS = ir.VectorType(ir.IntType(1), 64)


class _VectorType(types.Type):
    pass


vector = _VectorType("mpsim.Vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _VECTOR)


def new_planes(count: int) -> Array:
    """Planes with any content, each in one cache line."""
    room = np.empty((count + 1) * WORDS, np.uint64)
    return room[-(room.ctypes.data // 8) % WORDS :][: count * WORDS].view(PLANE)


def _repeated(builder: Any, word: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), word, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WORDS)(None))


def _call(builder: Any, name: str, result: Any, lanes: Any) -> Any:
    """One of LLVM's own operations on a vector."""
    shape, name = ir.FunctionType(result, [_VECTOR]), f"llvm.{name}.v{WORDS}i64"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [lanes])


def _is_true(builder: Any, lanes: Any) -> Any:
    return builder.icmp_unsigned("!=", _call(builder, "vector.reduce.or", _WORD, lanes), _WORD(0))


def _define(functions: list[Any], signature: Any, write: Any) -> None:
    for function in functions:
        infer_global(function)(type("Typing", (ConcreteTemplate,), {"cases": [signature]}))
        lower_builtin(function, *signature.args)(lambda _, builder, __, args: write(builder, *args))


_BINARY, _SHIFT = vector(vector, vector), vector(vector, types.int64)
_define([operator.and_, operator.iand], _BINARY, ir.IRBuilder.and_)
_define([operator.or_, operator.ior], _BINARY, ir.IRBuilder.or_)
_define([operator.xor, operator.ixor], _BINARY, ir.IRBuilder.xor)
_define([operator.add], _BINARY, ir.IRBuilder.add)
_define([operator.lshift], _SHIFT, lambda b, lanes, by: b.shl(lanes, _repeated(b, by)))
_define([operator.rshift], _SHIFT, lambda b, lanes, by: b.lshr(lanes, _repeated(b, by)))
_define([operator.invert], vector(vector), lambda b, lanes: b.xor(lanes, _repeated(b, _WORD(-1))))
_define([bool], types.boolean(vector), _is_true)
_define([operator.not_], types.boolean(vector), lambda b, lanes: b.not_(_is_true(b, lanes)))


@operation
def repeat(typing_context: Any, word: Any) -> Any:
    """The vector with that word throughout."""
    return vector(types.int64), lambda _, builder, __, args: _repeated(builder, args[0])


@operation
def no_lanes(typing_context: Any) -> Any:
    return vector(), lambda _, builder, *__: _repeated(builder, _WORD(0))


@operation
def all_lanes(typing_context: Any) -> Any:
    return vector(), lambda _, builder, *__: _repeated(builder, _WORD(-1))


@operation
def all_if(typing_context: Any, condition: Any) -> Any:
    """Every lane if the condition holds, and else none. It takes no branch."""
    return vector(types.boolean), lambda _, builder, __, args: _repeated(
        builder, builder.sext(args[0], _WORD)
    )


@operation
def select(typing_context: Any, among: Any, inside: Any, outside: Any) -> Any:
    """The vector that is ``inside`` in the lanes ``among``, and ``outside`` in the others."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask, first, second = args
        return builder.xor(second, builder.and_(mask, builder.xor(first, second)))

    return vector(vector, vector, vector), generate


@operation
def lane_count(typing_context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "vector.reduce.add", _WORD, _call(builder, "ctpop", _VECTOR, args[0]))

    return types.int64(vector), generate


def _word_address(builder: Any, planes: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(planes, _WORD.as_pointer()), [index])


@operation
def get_word(typing_context: Any, planes: Any, index: Any) -> Any:
    """Word ``index`` of some planes, counted from the first plane's first."""
    return types.uint64(planes, types.int64), lambda _, builder, __, args: builder.load(
        _word_address(builder, *args)
    )


@operation
def set_word(typing_context: Any, planes: Any, index: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _word_address(builder, *args[:2]))
        return context.get_dummy_value()

    return types.none(planes, types.int64, types.uint64), generate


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
