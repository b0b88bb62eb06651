"""What Numba has no words for: `Pair` as a vector of two doubles, and `prefetch`. Importing this adds them."""

import operator
from typing import Any

import llvmlite.ir
from numba import extending
from numba.core import types

from .pairs import Pair, prefetch

ir: Any = llvmlite.ir
numba: Any = extending

_VECTOR = ir.VectorType(ir.DoubleType(), 2)
_WORD, _ADDRESS = ir.IntType(32), ir.IntType(8).as_pointer()
_DOUBLES_A_CACHE_LINE = 8
_LANES = {"left": _WORD(0), "right": _WORD(1)}


class PairType(types.Type):
    pass


_PAIR = PairType("Pair")


@numba.register_model(PairType)
class _PairModel(numba.models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


@numba.type_callable(Pair)
def _type_pair(context: Any) -> Any:
    return lambda left, right: _PAIR if left == right == types.float64 else None


@numba.lower_builtin(Pair, types.float64, types.float64)
def _pair(context: Any, builder: Any, signature: Any, numbers: Any) -> Any:
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for number, lane in zip(numbers, _LANES.values(), strict=True):
        vector = builder.insert_element(vector, number, lane)
    return vector


def _define_lane(name: str) -> None:
    @numba.intrinsic
    def lane(typing_context: Any, pair: Any) -> Any:
        return types.float64(pair), lambda _, builder, __, pairs: builder.extract_element(
            pairs[0], _LANES[name]
        )

    numba.overload_attribute(PairType, name)(lambda pair: lambda pair: lane(pair))


def _define_operator(function: Any, instruction: str) -> None:
    numba.type_callable(function)(lambda context: lambda a, b: _PAIR if a == b == _PAIR else None)
    numba.lower_builtin(function, PairType, PairType)(
        lambda _, builder, __, pairs: getattr(builder, instruction)(*pairs, flags=["contract"])
    )


_define_lane("left")
_define_lane("right")
_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


@numba.intrinsic
def _prefetch_line(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), _ADDRESS)
        kind = ir.FunctionType(ir.VoidType(), [_ADDRESS, _WORD, _WORD, _WORD])
        for_reading, into_every_cache, as_data = _WORD(0), _WORD(3), _WORD(1)
        hint = builder.module.declare_intrinsic("llvm.prefetch", fnty=kind)
        builder.call(hint, [address, for_reading, into_every_cache, as_data])

    return types.none(array, index), generate


@numba.overload(prefetch, inline="always")
def _prefetch(x: Any, start: Any, count: Any) -> Any:
    def each_line(x: Any, start: Any, count: Any) -> None:
        for i in range(start, min(start + count, len(x)), _DOUBLES_A_CACHE_LINE):
            _prefetch_line(x, i)

    return each_line
