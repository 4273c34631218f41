"""Two operations that kernels need and numba lacks, written with its public extension interface."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

_WORD = ir.IntType(64)
_TWO_WORDS = ir.IntType(128)


def row_accessor(row: np.dtype, start_field: int) -> Callable[[Any, int], Any]:
    """A kernel function (header, i) -> row i of a table that lies behind the header record.

    The header's word at byte `start_field` says how many bytes behind. As with any index in numba,
    `i` is not checked.
    """
    record = numba.from_dtype(row)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        header, index = arguments
        base = builder.bitcast(header, ir.IntType(8).as_pointer())
        field = builder.bitcast(builder.gep(base, [_WORD(start_field)]), _WORD.as_pointer())
        start = builder.load(field)
        # It never changes, so LLVM may keep it in a register.
        start.set_metadata("invariant.load", builder.module.add_metadata([]))
        offset = builder.add(start, builder.mul(index, _WORD(row.itemsize)))
        return builder.bitcast(builder.gep(base, [offset]), context.get_value_type(record))

    def typer(typing_context: Any, header: Any, index: Any) -> Any:
        return record(header, numba.int64), generate

    return intrinsic(typer)


@intrinsic
def lesser_pair(typing_context: Any, a_high: Any, a_low: Any, b_high: Any, b_low: Any) -> Any:
    """The lesser of two pairs of words, without the branch that LLVM would make of an `if`."""

    def generate(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        def joined(high: Any, low: Any) -> Any:
            shifted = builder.shl(builder.zext(high, _TWO_WORDS), _TWO_WORDS(64))
            return builder.or_(shifted, builder.zext(low, _TWO_WORDS))

        a, b = words[:2], words[2:]
        a_is_less = builder.icmp_unsigned("<", joined(*a), joined(*b))
        picks = [builder.select(a_is_less, a[i], b[i]) for i in (0, 1)]
        for pick in picks:
            pick.set_metadata("unpredictable", builder.module.add_metadata([]))
        return context.make_tuple(builder, signature.return_type, picks)

    word = numba.int64
    return numba.types.UniTuple(word, 2)(word, word, word, word), generate
