"""Groups of arrays that kernels receive as one pointer.

numba passes a named tuple field by field, and an array as seven words or more. With dozens of
arrays that costs microseconds a call, and much of the time to compile. A `Struct` lays its arrays'
descriptors out in memory once, and a kernel loads just those that it uses.
"""

import dataclasses
import hashlib
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate

_WORD = 8


@dataclass_transform(frozen_default=True, eq_default=False)
class Struct:
    """Base of a frozen dataclass of C-contiguous arrays, numbers, named tuples and structs.

    Kernels read its fields and write into its arrays, but cannot make or return one.
    """

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, eq=False)(cls)

    def __post_init__(self) -> None:
        words: list[int] = []
        fields = tuple((name, len(words), _lay_out(v, words)) for name, v in vars(self).items())
        memory = np.array(words, np.int64)
        base = _SharedStructType if isinstance(self, SharedStruct) else _StructType
        kind = _struct_type(base, type(self).__name__, fields)
        vars(self).update(_memory=memory, _address=memory.ctypes.data, _numba_type_=kind)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        # A copy has other addresses, so it is laid out anew.
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return type(self), tuple(getattr(self, field.name) for field in fields)


class SharedStruct(Struct):
    """A struct that users' code may store, as in a typed list, which then keeps it alive."""


def _lay_out(value: Any, words: list[int]) -> Any:
    """Append a value's words, and return its numba type."""
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("a struct's arrays must be C-contiguous")
        words += value.ctypes.data, *value.shape, *value.strides
        return _array_type(value.dtype, value.ndim)
    if isinstance(value, Struct):
        words.append(vars(value)["_address"])
        return vars(value)["_numba_type_"]
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_lay_out(item, words) for item in value], type(value))
    if isinstance(value, float):
        words.append(int(np.float64(value).view(np.int64)))
        return types.float64
    words.append(int(value))
    return types.int64


@cache
def _array_type(dtype: np.dtype[Any], ndim: int) -> Any:
    return types.Array(numba.from_dtype(dtype), ndim, "C")


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: tuple[tuple[str, int, Any], ...]) -> None:
        self.fields = {field: (first_word, kind) for field, first_word, kind in fields}
        super().__init__(f"{name}.{hashlib.sha256(repr(fields).encode()).hexdigest()[:12]}")


class _SharedStructType(_StructType):
    pass


class _SharedModel(extending.models.StructModel):  # type: ignore[misc]
    """The pointer, and a counted reference to the Python object that owns the memory."""

    def __init__(self, manager: Any, struct: _SharedStructType) -> None:
        members = [("pointer", types.voidptr), ("owner", types.MemInfoPointer(types.voidptr))]
        super().__init__(manager, struct, members)


@cache
def _struct_type(base: type, name: str, fields: tuple[tuple[str, int, Any], ...]) -> Any:
    return base(name, fields)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


def _load_field(context: Any, builder: Any, struct: _StructType, pointer: Any, name: str) -> Any:
    if isinstance(struct, _SharedStructType):
        pointer = builder.extract_value(pointer, 0)
    first_word, field_type = struct.fields[name]
    offsets: Iterator[int] = count(_WORD * first_word, _WORD)

    def word(llvm_type: Any) -> Any:
        address = builder.gep(pointer, [ir.IntType(64)(next(offsets))])
        value = builder.load(builder.bitcast(address, llvm_type.as_pointer()))
        # Without this, every write to an array would make the kernel load its descriptors again.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    def load(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [load(each) for each in kind])
        if not isinstance(kind, types.Array):
            return word(context.get_value_type(kind))
        model, llvm_type = context.data_model_manager[kind], context.get_value_type(kind)
        size, data, shape, strides, item = map(
            model.get_field_position, ("nitems", "data", "shape", "strides", "itemsize")
        )
        array = builder.insert_value(llvm_type(None), word(llvm_type.elements[data]), data)
        integer = llvm_type.elements[size]
        item_size = integer(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        num_items = None
        for axis in range(kind.ndim):
            length = word(integer)
            num_items = length if num_items is None else builder.mul(num_items, length)
            array = builder.insert_value(array, length, [shape, axis])
        for axis in range(kind.ndim):
            array = builder.insert_value(array, word(integer), [strides, axis])
        return builder.insert_value(builder.insert_value(array, num_items, size), item_size, item)

    return load(field_type)


def _unbox(struct: _StructType, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


def _unbox_shared(struct: _SharedStructType, value: Any, c: Any) -> Any:
    shared = cgutils.create_struct_proxy(struct)(c.context, c.builder)
    shared.pointer = _unbox(struct, value, c).value
    # A kernel without reference counts would never release the owner, and cannot store it.
    if c.context.enable_nrt:
        shared.owner = c.pyapi.nrt_meminfo_new_from_pyobject(value, value)
    return extending.NativeValue(shared._getvalue())


def _box_shared(struct: _SharedStructType, shared: Any, c: Any) -> Any:
    value = c.context.nrt.meminfo_data(c.builder, c.builder.extract_value(shared, 1))
    c.pyapi.incref(value)
    c.context.nrt.decref(c.builder, struct, shared)
    return value


extending.register_model(_StructType)(extending.models.OpaqueModel)
extending.register_model(_SharedStructType)(_SharedModel)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(_StructType)(_load_field)
extending.unbox(_StructType)(_unbox)
extending.unbox(_SharedStructType)(_unbox_shared)
extending.box(_SharedStructType)(_box_shared)
