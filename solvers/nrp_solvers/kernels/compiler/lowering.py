"""Short code for what kernels do most: scalar arithmetic, and reading or writing one item.

numba types each such operation anew as it emits it, and guards every index against being negative.
Here a negative index counts from the end only if it is written as a constant.
"""

import operator
from typing import Any

from numba.core import cgutils, compiler_machinery, lowering, typed_passes, types


class _Lower(lowering.Lower):  # type: ignore[misc]
    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_getitem(result, expression, array, index, call)
        dtype = self.typeof(array.name).dtype
        item = self.context.unpack_value(self.builder, dtype, address)
        return self.context.cast(self.builder, item, dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if (address := self._address(array, index)) is None:
            return super().lower_setitem(array, index, value, call)
        dtype = self.typeof(array.name).dtype
        return self.context.pack_value(self.builder, dtype, self._cast_var(value, dtype), address)

    def lower_binop(self, result: Any, expression: Any, function: Any) -> Any:
        call, operands = self.fndesc.calltypes[expression], (expression.lhs, expression.rhs)
        if function is operator.pow or not all(isinstance(t, types.Number) for t in call.args):
            return super().lower_binop(result, expression, function)
        values = list(map(self._cast_var, operands, call.args))
        value = self.context.get_function(function, call)(self.builder, values)
        return self.context.cast(self.builder, value, call.return_type, result)

    def _address(self, array: Any, index: Any) -> Any:
        """Return where an item is, or None for any other kind of indexing."""
        builder, kind, given = self.builder, self.typeof(array.name), self.typeof(index.name)
        is_tuple = isinstance(given, types.BaseTuple)
        kinds = list(given) if is_tuple else [given]
        if not (isinstance(kind, types.Array) and kind.layout == "C" and kind.ndim == len(kinds)):
            return None
        if not all(
            isinstance(t, types.Integer) and getattr(t, "literal_value", 0) >= 0 for t in kinds
        ):
            return None
        fields, indices = self.loadvar(array.name), self.loadvar(index.name)
        data, shape = map(
            self.context.data_model_manager[kind].get_field_position, ("data", "shape")
        )
        offset = None
        for axis, each in enumerate(kinds):
            place = builder.extract_value(indices, axis) if is_tuple else indices
            place = self.context.cast(builder, place, each, types.intp)
            length = builder.extract_value(fields, [shape, axis])
            if self.context.enable_boundscheck:
                cgutils.do_boundscheck(self.context, builder, place, length, axis)
            offset = place if offset is None else builder.add(builder.mul(offset, length), place)
        return builder.gep(builder.extract_value(fields, data), [offset], inbounds=True)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class KernelLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    """Stands in for numba's pass from typed code to LLVM's."""

    _name = "nrp_lowering"
    lowering_class = _Lower
