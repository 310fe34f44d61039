"""Numbers that hold `WIDTH` hours at once, for numba.

`Lanes` is real and `Phasors` complex. Both are LLVM vectors, so each operation on them is vector instructions by
construction, on any processor, and values stay in registers between operations. They mix with float and complex.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from gridloss.compiling import compiled

WIDTH = 16

# No allocation and no reference counts inside, and the interpreter's lock is free, so threads run side by side.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INLINE_OPTIONS: dict[str, Any] = {**OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
kernel: Callable[[Any], Any] = partial(compiled, **OPTIONS)
inlined: Callable[[Any], Any] = njit(**_INLINE_OPTIONS)
# numba's own annotation counts the typing context among the arguments that a caller must give.
intrinsic: Callable[[Any], Any] = extending.intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_PAIR = ir.LiteralStructType([_VECTOR, _VECTOR])
_INT = ir.IntType(32)
# Fused multiply-add is allowed; assuming away NaN is not, since a diverging hour must stay visible.
_FUSE = ("contract", "nsz")


class _Type(types.Type):
    pass


_LANES, _PHASORS = _Type("Lanes"), _Type("Phasors")


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Type) -> None:
        super().__init__(manager, kind, _VECTOR if kind == _LANES else _PAIR)


def rows(count: int, parts: int = 1) -> np.ndarray:
    """Zeroed room for `count` Lanes, or Phasors with `parts` = 2, that starts on a cache line."""
    room = np.zeros(count * parts * WIDTH + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + count * parts * WIDTH].reshape(-1, WIDTH)


def _spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, _INT(0))
    return builder.shuffle_vector(first, _VECTOR(ir.Undefined), ir.VectorType(_INT, WIDTH)(None))


def _parts(context: Any, builder: Any, value: Any, kind: Any) -> tuple[Any, Any]:
    """The real and imaginary vectors of any operand; the second is None for a real one."""
    if kind == _LANES:
        return value, None
    if kind == _PHASORS:
        return builder.extract_value(value, 0), builder.extract_value(value, 1)
    if isinstance(kind, types.Complex):
        return _spread(builder, builder.extract_value(value, 0)), _spread(builder, builder.extract_value(value, 1))
    return _spread(builder, context.cast(builder, value, kind, types.float64)), None


def _join(builder: Any, real: Any, imag: Any) -> Any:
    return real if imag is None else builder.insert_value(builder.insert_value(_PAIR(ir.Undefined), real, 0), imag, 1)


def _add(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    return builder.fadd(a, c, flags=_FUSE), b if d is None else d if b is None else builder.fadd(b, d, flags=_FUSE)


def _subtract(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    return _add(builder, a, b, builder.fneg(c), None if d is None else builder.fneg(d))


def _multiply(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    def times(x: Any, y: Any) -> Any:
        return None if x is None or y is None else builder.fmul(x, y, flags=_FUSE)

    if b is None or d is None:
        return times(a, c), times(a, d) or times(b, c)
    return builder.fsub(times(a, c), times(b, d), flags=_FUSE), builder.fadd(times(a, d), times(b, c), flags=_FUSE)


def _divide(builder: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    assert b is None and d is None, "only real Lanes divide"
    return builder.fdiv(a, c), None


def _define_operator(operation: Any, arithmetic: Any) -> None:
    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, args: Any, kws: Any) -> Any:
            if any(isinstance(arg, _Type) for arg in args):
                is_complex = any(arg == _PHASORS or isinstance(arg, types.Complex) for arg in args)
                return signature(_PHASORS if is_complex else _LANES, *args)
            return None

    @lower_builtin(operation, _Type, _Type)
    @lower_builtin(operation, _Type, types.Number)
    @lower_builtin(operation, types.Number, _Type)
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        left, right = (_parts(context, builder, value, kind) for value, kind in zip(args, sig.args, strict=True))
        return _join(builder, *arithmetic(builder, *left, *right))


for _name, _arithmetic in {"add": _add, "sub": _subtract, "mul": _multiply, "truediv": _divide}.items():
    _define_operator(getattr(operator, _name), _arithmetic)
    _define_operator(getattr(operator, f"i{_name}"), _arithmetic)


def _unary(result: Any, build: Any) -> Any:
    """A function of one operand. `build` takes the builder and the operand's two parts."""

    def typed(typing: Any, x: Any) -> Any:
        return result(x), lambda context, builder, sig, args: build(builder, *_parts(context, builder, args[0], x))

    return intrinsic(typed)


def _binary(result: Any, build: Any) -> Any:
    def typed(typing: Any, x: Any, y: Any) -> Any:
        def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
            return build(builder, *_parts(context, builder, args[0], x), *_parts(context, builder, args[1], y))

        return result(x, y), lower

    return intrinsic(typed)


def _call(builder: Any, name: str, vector: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), [vector])


def _pick(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _dot(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    return builder.fadd(builder.fmul(a, c, flags=_FUSE), builder.fmul(b, d, flags=_FUSE), flags=_FUSE)


def _fold(builder: Any, vector: Any, combine: Any) -> Any:
    size = WIDTH
    while size > 1:
        size //= 2
        halves = (ir.VectorType(_INT, size)(list(range(start, start + size))) for start in (0, size))
        vector = combine(*(builder.shuffle_vector(vector, vector, half) for half in halves))
    return builder.extract_element(vector, _INT(0))


spread = _unary(_LANES, lambda builder, a, _: a)
real = _unary(_LANES, lambda builder, a, b: a)
imag = _unary(_LANES, lambda builder, a, b: b)
conj = _unary(_PHASORS, lambda builder, a, b: _join(builder, a, builder.fneg(b)))
norm = _unary(_LANES, lambda builder, a, b: _dot(builder, a, b, a, b))
sqrt = _unary(_LANES, lambda builder, a, _: _call(builder, "sqrt", a))
absolute = _unary(_LANES, lambda builder, a, _: _call(builder, "fabs", a))
nearest = _unary(_LANES, lambda builder, a, _: _call(builder, "rint", a))
total = _unary(types.float64, lambda builder, a, _: _fold(builder, a, builder.fadd))
highest = _unary(types.float64, lambda builder, a, _: _fold(builder, a, lambda x, y: _pick(builder, ">", x, y)))
lowest = _unary(types.float64, lambda builder, a, _: _fold(builder, a, lambda x, y: _pick(builder, "<", x, y)))
phasor = _binary(_PHASORS, lambda builder, a, _, c, __: _join(builder, a, c))
# The real part of x·conj(y): active power, for a voltage and a current.
dot = _binary(_LANES, _dot)
larger = _binary(_LANES, lambda builder, a, _, c, __: _pick(builder, ">", a, c))
smaller = _binary(_LANES, lambda builder, a, _, c, __: _pick(builder, "<", a, c))
# 1 where x > y, and 0 elsewhere or for NaN.
exceeds = _binary(_LANES, lambda builder, a, _, c, __: builder.uitofp(builder.fcmp_ordered(">", a, c), _VECTOR))


def _addresses(context: Any, builder: Any, sig: Any, args: Any, parts: int) -> list[Any]:
    data = context.make_array(sig.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], sig.args[1], types.intp)
    first = builder.mul(index, index.type(parts * WIDTH))
    starts = (builder.gep(data, [builder.add(first, index.type(part * WIDTH))]) for part in range(parts))
    return [builder.bitcast(start, _VECTOR.as_pointer()) for start in starts]


@intrinsic
def lanes(typing: Any, array: Any, index: Any) -> Any:
    """Item `index` of room made by `rows(count)`."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.load(_addresses(context, builder, sig, args, 1)[0], align=8)

    return _LANES(array, index), lower


@intrinsic
def phasors(typing: Any, array: Any, index: Any) -> Any:
    """Item `index` of room made by `rows(count, 2)`."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return _join(builder, *(builder.load(at, align=8) for at in _addresses(context, builder, sig, args, 2)))

    return _PHASORS(array, index), lower


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        parts = [part for part in _parts(context, builder, args[2], value) if part is not None]
        for part, address in zip(parts, _addresses(context, builder, sig, args, len(parts)), strict=True):
            builder.store(part, address, align=8)
        return context.get_dummy_value()

    return types.none(array, index, value), lower
