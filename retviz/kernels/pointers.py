"""Bare pointers for kernels. Indexing one compiles to one load, where an array takes dozens."""

from typing import Any

from numba import types
from numba.extending import intrinsic


@intrinsic
def _pointer(_typing: Any, array: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return (types.CPointer(array.dtype)(array), build) if array.layout == "C" else None


pointer: Any = _pointer
"""The elements of a contiguous array that the caller keeps alive. No index may be negative."""
