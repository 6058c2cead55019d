"""Operations on 64-bit words that processors have and numba lacks."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy import uint64

NONE, ONE, ALL = uint64(0), uint64(1), uint64(2**64 - 1)

BLOCK_WORDS = 8
_WORD = ir.IntType(64)
_BLOCK = ir.VectorType(_WORD, BLOCK_WORDS)


class _Block(types.Type):
    """`BLOCK_WORDS` words, in as few vector registers as the processor allows."""


_block = _Block("mpsim.Block")


@register_model(_Block)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block: _Block) -> None:
        super().__init__(manager, block, _BLOCK)


def _operation(function: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(function))


@_operation
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """The position of the lowest 1."""
    return types.int64(types.uint64), lambda context, builder, _, args: builder.cttz(
        args[0], cgutils.false_bit
    )


@_operation
def bit_count(typing_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, _, args: builder.ctpop(args[0])


@_operation
def nth_bit(typing_context: Any, word: Any, rank: Any) -> Any:
    """The word with only one of its ones left: the one that has ``rank`` others below it."""

    def by_clearing(word: Any, rank: int) -> Any:
        for _ in range(rank):
            word &= word - ONE
        return word & ~(word - ONE)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if "+bmi2" not in context.codegen().magic_tuple()[2]:
            return context.compile_internal(builder, by_clearing, signature, args)
        shape = ir.FunctionType(_WORD, [_WORD, _WORD])
        deposit = cgutils.get_or_insert_function(builder.module, shape, "llvm.x86.bmi.pdep.64")
        return builder.call(deposit, [builder.shl(_WORD(1), args[1]), args[0]])

    return types.uint64(types.uint64, types.int64), generate


@_operation
def load_block(typing_context: Any, words: Any, index: Any) -> Any:
    """The block with that index in an array of words."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_array = isinstance(words, types.Array)
        data = context.make_array(words)(context, builder, args[0]).data if is_array else args[0]
        blocks = builder.bitcast(data, _BLOCK.as_pointer())
        return builder.load(builder.gep(blocks, [args[1]]), align=8)

    return _block(words, types.intp), generate


@_operation
def and_blocks(typing_context: Any, one: Any, other: Any) -> Any:
    return _block(_block, _block), lambda context, builder, _, args: builder.and_(*args)


@_operation
def or_words(typing_context: Any, block: Any) -> Any:
    """The bitwise or of a block's words."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(_WORD, [_BLOCK])
        name = f"llvm.vector.reduce.or.v{BLOCK_WORDS}i64"
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), args)

    return types.uint64(_block), generate
