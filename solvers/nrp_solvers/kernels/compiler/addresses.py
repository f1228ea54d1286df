"""Calling a kernel by its address.

A kernel that is called by name is compiled first, and then once more into each caller. One that
is called by address is compiled once, and another process can compile its callers meanwhile.
"""

from typing import Any

import numba
from numba import extending


def address_of(kernel: Any, *arguments: object) -> int:
    """Compile or load a kernel for such arguments, and return where it is in this process."""
    signature = tuple(map(numba.typeof, arguments))
    kernel.compile(signature)
    compiled = kernel.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@extending.intrinsic  # type: ignore[untyped-decorator]
def call_at(_: Any, kernel: Any, address: Any, like: Any, struct: Any, index: Any) -> Any:
    """Return ``kernel(struct, index)``, which must have the types of `like`."""
    result_type, argument_types = numba.types.unliteral(like), (struct, numba.int64)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        function_type = convention.get_function_type(result_type, argument_types)
        function = builder.inttoptr(values[1], function_type.as_pointer())
        status, result = convention.call_function(
            builder, function, result_type, argument_types, values[3:]
        )
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return result

    return result_type(kernel, address, result_type, *argument_types), generate
