"""Lets kernels hand a named tuple of arrays on as one address.

numba would take such a tuple apart at each call, into nine numbers for each matrix, and count references to all its
arrays. The code for that takes long to compile. A kernel's own text is the same either way.
"""

import zlib
from itertools import accumulate
from typing import Any

from llvmlite.ir import Argument
from numba import extending, typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate


def register(fields: type[tuple[Any, ...]]) -> None:
    """Have numba take the tuples of this class for addresses."""

    @extending.typeof_impl.register(fields)
    def _(value: tuple[Any, ...], context: Any) -> _Address:
        return _Address(types.NamedTuple([typeof(field) for field in value], fields))


class _Address(types.Type):
    """What numba takes a marked tuple for. It points to words of 8 bytes, in which the fields lie in a row."""

    def __init__(self, content: types.NamedTuple) -> None:
        self.content = content
        # An array has five words, and a length and a stride for each axis.
        words = [5 + 2 * field.ndim if isinstance(field, types.Array) else 1 for field in content.types]
        *self.starts, self.words = accumulate(words, initial=0)
        # A short name, since it is written out in each call.
        mark = zlib.crc32(repr((content.instance_class, content.fields, content)).encode())
        super().__init__(f"{content.instance_class.__name__}_{mark:x}")

    @property
    def key(self) -> types.NamedTuple:
        return self.content

    def place_of(self, number: int, context: Any, builder: Any, first: Any) -> Any:
        """Return the address of the field of that number."""
        word = builder.gep(first, [cgutils.intp_t(self.starts[number])], inbounds=True)
        return builder.bitcast(word, context.get_value_type(self.content.types[number]).as_pointer())


@extending.register_model(_Address)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, address: _Address) -> None:
        super().__init__(manager, address, cgutils.intp_t.as_pointer())

    def from_argument(self, builder: Any, value: Argument) -> Argument:
        """Tell the compiler that the fields never change, so that it reads them before a loop and not within."""
        value.add_attribute("noalias")
        value.attributes.dereferenceable = 8 * self.fe_type.words
        return value


@extending.unbox(_Address)
def _from_python(address: _Address, value: Any, call: Any) -> extending.NativeValue:
    """Lay the fields out on the stack, where they stay for as long as the call from Python lasts."""
    context, builder, content = call.context, call.builder, call.unbox(address.content, value)
    first = cgutils.alloca_once(builder, cgutils.intp_t, size=address.words)
    for number, field in enumerate(cgutils.unpack_tuple(builder, content.value)):
        builder.store(field, address.place_of(number, context, builder, first))

    def release() -> None:
        if context.enable_nrt:  # a lean kernel counts no references
            context.nrt.decref(builder, address.content, content.value)

    return extending.NativeValue(first, is_error=content.is_error, cleanup=release)


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Address

    def generic_resolve(self, address: _Address, name: str) -> types.Type | None:
        return dict(zip(address.content.fields, address.content.types, strict=True)).get(name)


@extending.lower_getattr_generic(_Address)
def _read_field(context: Any, builder: Any, address: _Address, first: Any, name: str) -> Any:
    number = address.content.fields.index(name)
    field = builder.load(address.place_of(number, context, builder, first))
    if isinstance(address.content.types[number], types.Array):
        # The array's first word is its owner. Without one, no references to it are counted.
        field = builder.insert_value(field, field.type.elements[0](None), 0)
    return field
