"""Blends a few pixels at once in a kernel. Numba will not vectorise loops this short."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_BYTE, _SHORT, _WORD = ir.IntType(8), ir.IntType(16), ir.IntType(32)


def _blender(count: int) -> Any:
    def vector(element: ir.Type, length: int = 4 * count) -> ir.VectorType:
        return ir.VectorType(element, length)

    def build(_context: Any, code: Any, _signature: Any, arguments: Any) -> None:
        image, at, weights, source, colour = arguments

        def address(base: Any, index: Any, kind: ir.Type) -> Any:
            return code.bitcast(code.gep(base, [index]), kind.as_pointer())

        def spread(value: Any, order: list[int]) -> Any:
            picked = code.shuffle_vector(value, value, vector(_WORD)(order))
            return code.zext(picked, vector(_SHORT))

        def all_of(number: int) -> ir.Constant:
            return vector(_SHORT)([number] * 4 * count)

        target = address(image, at, vector(_BYTE))
        under = code.zext(code.load(target, align=4), vector(_SHORT))
        over = spread(
            code.bitcast(code.trunc(colour, _WORD), vector(_BYTE, 4)), [0, 1, 2, 3] * count
        )
        loaded = code.load(address(weights, source, vector(_BYTE, count)), align=1)
        weight = spread(loaded, [channel // 4 for channel in range(4 * count)])
        weight = code.add(weight, code.lshr(weight, all_of(7)))  # 255 must leave nothing beneath.
        mixed = code.add(code.shl(under, all_of(8)), code.mul(code.sub(over, under), weight))
        code.store(code.trunc(code.lshr(mixed, all_of(8)), vector(_BYTE)), target, align=4)

    @intrinsic
    def blend(_typing: Any, image: Any, at: Any, weights: Any, source: Any, colour: Any) -> Any:
        """Mix `colour` into `image[at:]` by the bytes `weights[source:]`, both being pointers."""
        return types.void(image, types.intp, weights, types.intp, types.int64), build

    return blend


blend_one, blend_two, blend_four = _blender(1), _blender(2), _blender(4)


@intrinsic
def _trailing_zeros(_typing: Any, bits: Any) -> Any:
    def build(_context: Any, code: Any, _signature: Any, arguments: Any) -> Any:
        return code.cttz(arguments[0], ir.IntType(1)(0))

    return bits(bits), build


trailing_zeros: Any = _trailing_zeros
"""The place of the lowest bit that is set."""
