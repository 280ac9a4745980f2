"""Calling Python from compiled code, at a tenth of the cost of numba's object mode."""

from typing import Any

import numba
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def call_python(typing: Any, address: Any, number: Any) -> Any:
    """`function(number)`, where `address` is `id(function)`. Its exceptions pass through.

    Whoever takes the address must keep the function alive.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        boxed = python.long_from_longlong(arguments[1])
        result = python.call_function_objargs(builder.inttoptr(arguments[0], python.pyobj), [boxed])
        python.decref(boxed)
        python.decref(result)
        python.gil_release(lock)
        with builder.if_then(cgutils.is_null(builder, result), likely=False):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return numba.types.none(numba.types.int64, numba.types.int64), generate
