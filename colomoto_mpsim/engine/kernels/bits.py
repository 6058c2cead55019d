"""Operations on 64-bit words that processors have and numba lacks."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy import uint64

NONE, ONE, ALL = uint64(0), uint64(1), uint64(2**64 - 1)


def operation(function: Callable[..., Any]) -> Callable[..., Any]:
    """An operation for kernels, from a function that gives its type and writes its code."""
    return cast(Callable[..., Any], intrinsic(function))


@operation
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """The position of the lowest 1, or 64 if there is none."""
    return types.int64(types.uint64), lambda context, builder, _, args: builder.cttz(
        args[0], cgutils.false_bit
    )


@operation
def take_lowest(typing_context: Any, word: Any) -> Any:
    """The position of the lowest 1, and the word without it. Loops over a word's bits use it."""
    result = types.Tuple([types.int64, types.uint64])

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        [bits] = args
        rest = builder.and_(bits, builder.sub(bits, bits.type(1)))
        return context.make_tuple(builder, result, [builder.cttz(bits, cgutils.false_bit), rest])

    return result(types.uint64), generate


@operation
def bit_count(typing_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, _, args: builder.ctpop(args[0])
