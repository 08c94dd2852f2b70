"""From arrays to .isw files."""

from __future__ import annotations

import ctypes
import numbers
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _library
from ._call import Call
from ._errors import UsageError
from ._library import Triple, from_text
from ._ranks import Ranks

T = TypeVar("T")
Isovalues: TypeAlias = "float | str | np.number[Any] | Iterable[float | str]"
Arrays: TypeAlias = "ArrayLike | Mapping[str, ArrayLike]"


@dataclass(frozen=True)
class Block:
    """A box of the field, or of several with names, whose first sample is `first` (x, y, z) of the whole grid.

    attributes: further arrays of the same shape.
    level: of a refined mesh, where each halves the cells of the one before. `first` counts in the block's own.
    """

    array: Arrays
    first: tuple[int, int, int]
    attributes: Mapping[str, ArrayLike] = field(default_factory=dict)
    level: int = 0


def _named(array: Arrays, attributes: object) -> list[tuple[str | None, Any]]:
    if not isinstance(attributes, Mapping):
        raise UsageError("attributes: give a dict of names and arrays; or expressions, if the field is such a dict too")
    fields: list[tuple[str | None, Any]] = [(str(name), values) for name, values in attributes.items()]
    if not isinstance(array, Mapping):
        return [(None, array), *fields]
    return [*((str(name), values) for name, values in array.items()), *fields]


def _spell(key: str, value: object) -> str:
    """A setting's value as an INI file would have it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str | numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, Iterable) and not isinstance(value, bytes | Mapping):
        return ", ".join(_spell(key, item) for item in value)
    raise UsageError(f"{key}: {value!r} is not text, a number, a truth value or a list of them")


def _type_for(array: Any, what: str) -> np.dtype[Any]:
    """The library's type that holds the array's values."""
    dtype = array.dtype
    if dtype.kind not in "biuf":
        raise UsageError(f"{what} holds {dtype}, but real numbers are needed")
    if dtype.kind == "f" or np.ma.is_masked(array) or not isinstance(array, np.ndarray):  # any slice may come masked
        return np.dtype(np.float32 if np.can_cast(dtype, np.float32) else np.float64)
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder("=")


def _place_of(block: Block) -> tuple[int, ctypes.Array[ctypes.c_int64]]:
    try:
        level, (x, y, z) = operator.index(block.level), map(operator.index, block.first)
    except (TypeError, ValueError):
        raise UsageError(
            f"a block needs a whole level and three whole numbers, not {block.level!r} and {block.first!r}"
        ) from None
    if abs(level) >> 31 or max(abs(x), abs(y), abs(z)) >> 63:
        raise UsageError(f"a block of level {level} at {block.first!r} lies beyond any grid")
    return level, Triple(x, y, z)


class _Encoder:
    def __init__(self, call: Call, axes: str) -> None:
        if not isinstance(axes, str) or sorted(axes.lower()) != ["x", "y", "z"]:
            raise UsageError(f"axes: {axes!r} is not an order of x, y and z, such as 'zyx' or 'xyz'")
        self._dimensions = [axes.lower().index(axis) for axis in "xyz"]
        self._call = call
        self._lent: list[object] = []  # all that the library points to
        self.library, self.handle = _library.encoder(), ctypes.c_void_p()
        self.library.iw_encoder_create(self.handle)

    def close(self) -> None:
        self.library.iw_encoder_destroy(self.handle)
        self._lent.clear()

    def _triple(self, values: tuple[int, ...]) -> ctypes.Array[ctypes.c_int64]:
        return Triple(*(values[dimension] for dimension in self._dimensions))

    def lend(self, name: str | None, array: Any, block: Block | None = None) -> None:
        """An array of the library's types is read in place. Any other is converted: a brick at a time, unless it is a block."""
        what = "the array" if name is None else f"the attribute {name}"
        if not isinstance(getattr(array, "dtype", None), np.dtype) or not hasattr(array, "__getitem__"):
            array = np.asarray(array)
        if len(array.shape) != 3:
            raise UsageError(f"{what} has the shape {tuple(array.shape)}, but a field has 3 dimensions")
        dtype = _type_for(array, what)
        start = (self.handle, None if name is None else from_text(name), _library.TYPES[dtype.str[1:]], self._triple(array.shape))
        in_place = isinstance(array, np.ndarray) and array.dtype == dtype and not np.ma.is_masked(array)
        if block:
            # Whether a rank's block has masked samples must not change its type.
            dtype = _type_for(np.ma.masked_all(1, array.dtype), what) if np.ma.isMaskedArray(array) else dtype
            if not in_place or array.dtype != dtype:
                array = np.ma.filled(np.asanyarray(array[:, :, :]).astype(dtype), np.nan)
            self._lent.append(array)
            self.library.iw_encoder_add_refined_block(
                *start[:2],
                _library.TYPES[dtype.str[1:]],
                *_place_of(block),
                start[3],
                array.ctypes.data,
                self._triple(array.strides),
            )
            return
        if in_place:
            self._lent.append(array)
            self.library.iw_encoder_set_array(*start, array.ctypes.data, self._triple(array.strides))
            return

        def fill(first: Any, size: Any, target: int) -> None:
            spans = {self._dimensions[axis]: slice(first[axis], first[axis] + size[axis]) for axis in range(3)}
            box = np.ma.filled(np.asanyarray(array[spans[0], spans[1], spans[2]]).astype(dtype), np.nan)
            box = np.ascontiguousarray(box.transpose(self._dimensions[::-1]))
            if box.shape != (size[2], size[1], size[0]):
                raise UsageError(f"a slice of {what} has the wrong shape")
            ctypes.memmove(target, box.ctypes.data, box.nbytes)

        self._lent.append(_library.BoxCallback(self._call.callback(fill)))
        self.library.iw_encoder_set_callback(*start, self._lent[-1], None)

    def place(self, axis: int, coordinates: ArrayLike) -> None:
        if np.ndim(coordinates) == 3:
            single = getattr(coordinates, "dtype", None) == np.float32
            points = np.ma.filled(np.asanyarray(coordinates, np.float32 if single else np.float64), np.nan)
            self._lent.append(points)
            kind, size, strides = _library.TYPES[points.dtype.str[1:]], self._triple(points.shape), self._triple(points.strides)
            self.library.iw_encoder_set_points(self.handle, axis, kind, size, points.ctypes.data, strides)
            return
        values = np.ascontiguousarray(coordinates, np.float64)
        if values.ndim != 1 or values.size < 2:
            raise UsageError(f"{'xyz'[axis]} has the shape {values.shape}, but must be a list or have 3 dimensions")
        self.library.iw_encoder_set_coordinates(self.handle, axis, values.ctypes.data, values.size)

    def watch(self, progress: Callable[[int, int], object] | None) -> None:
        tell = _library.ProgressCallback(self._call.callback(progress)) if progress else _library.ProgressCallback()
        cancel = _library.CancelCallback(self._call.callback(lambda: None))
        self._lent += [tell, cancel]
        self.library.iw_encoder_set_monitor(self.handle, tell, cancel, None)


def _lend_all(encoder: _Encoder, array: Any, settings: dict[str, Any], among_ranks: bool) -> None:
    """Takes what concerns the arrays out of the settings. A list of attributes stays, as expressions to carry."""
    listed = isinstance(array, list | tuple) and all(isinstance(item, Block) for item in array)
    blocks = [array] if isinstance(array, Block) else list(array) if listed else [] if array is None and among_ranks else None
    by_name = blocks is not None or isinstance(array, Mapping)
    attributes = settings.pop("attributes", {}) if isinstance(settings.get("attributes"), Mapping) or not by_name else {}
    if blocks is None and "first" in settings:
        blocks = [Block(array, settings.pop("first"), attributes, settings.pop("level", 0))]
    elif blocks and (attributes or "first" in settings or "level" in settings):
        raise UsageError("each Block has its own attributes, first sample and level")
    elif blocks is not None:
        settings.pop("first", None)
        settings.pop("level", None)
    elif among_ranks:
        raise UsageError("first: among ranks, each must say where its block starts")
    else:
        for name, values in _named(array, attributes):
            encoder.lend(name, values)
    for block in blocks or []:
        for name, values in _named(block.array, block.attributes):
            encoder.lend(name, values, block)


def _prepare(
    call: Call, stack: ExitStack, array: Any, iso: Isovalues, options: dict[str, Any], among_ranks: bool = False
) -> _Encoder:
    settings = {key: value for key, value in options.items() if value is not None}
    if "isovalues" in settings:
        raise UsageError("the isovalues are given twice; `iso` takes one or a list")
    encoder = stack.enter_context(closing(_Encoder(call, settings.pop("axes", "zyx"))))
    _lend_all(encoder, array, settings, among_ranks)
    for axis, letter in enumerate("xyz"):
        if letter in settings:
            encoder.place(axis, settings.pop(letter))
    encoder.watch(settings.pop("progress", None))
    for key, value in {"isovalues": iso, **settings}.items():
        encoder.library.iw_encoder_set(encoder.handle, from_text(key), from_text(_spell(key, value)))
    return encoder


def _encode(array: Any, iso: Isovalues, options: dict[str, Any], finish: Callable[[_Encoder], T]) -> T:
    call = Call()

    def work() -> T:
        with ExitStack() as stack:
            return finish(_prepare(call, stack, array, iso, options))

    return call.run(work)


def compress(
    array: Arrays | Block | list[Block],
    iso: Isovalues,
    *,
    axes: str = "zyx",
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    z: ArrayLike | None = None,
    attributes: Mapping[str, ArrayLike] | Iterable[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
    **settings: object,
) -> bytes:
    """The bytes of an .isw file with the array's surface at each isovalue, such as 0.5, "p99" or [1, 2].

    array: 3-D, of any real type and layout, or anything that slices like one. NaN and masked samples are missing.
        Or a dict of such arrays, of which `dataset` makes the field, as in "q(u,v,w)"; or a list of `Block`s.
    axes: what the array's dimensions stand for, in order.
    x, y, z: the coordinates of the samples along an axis, or with one more those of the cells' edges.
        On a curved grid, arrays of 3 dimensions with the field's shape, or one more for corners; a dimension may be 1.
    attributes: further arrays of the same shape, whose values the surface carries. With a dict or blocks it may
        list expressions instead; without them, each named array is carried unless `dataset` reads it.
    progress: called with the bricks done and their total, on another thread. What it raises ends the work.
    settings: keys of the INI file, such as rms=0.1, spacing=(1, 1, 2) or caps=True; None leaves a default.
        `dataset`, `step` and `time` are recorded.
    """

    def finish(encoder: _Encoder) -> bytes:
        data, size = ctypes.c_void_p(), ctypes.c_size_t()
        encoder.library.iw_encoder_compress(encoder.handle, data, size)
        return bytes((ctypes.c_char * size.value).from_address(data.value or 0))

    return _encode(array, iso, dict(settings, axes=axes, x=x, y=y, z=z, attributes=attributes, progress=progress), finish)


def _encoded(path: str | os.PathLike[str]) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise UsageError(f"{path!r} is not a path")
    return name


def write(
    path: str | os.PathLike[str],
    array: Arrays | Block | list[Block] | None,
    iso: Isovalues,
    *,
    comm: Any = None,
    **options: object,
) -> None:
    """The same as `compress`, to a file that appears whole or not at all.

    comm: a communicator of mpi4py. All its ranks then call this together, with the same path and settings, and raise
        the same exception if one fails. Each gives its part of the grid: an array with `first=(x, y, z)`, a list of
        `Block`s, or None.
    append: True adds the step to a series at that path.
    """
    if comm is None:
        name = _encoded(path)
        _encode(array, iso, options, lambda encoder: encoder.library.iw_encoder_write(encoder.handle, name))
        return
    call = Call()

    def work() -> None:
        with ExitStack() as stack:
            ranks = stack.enter_context(closing(Ranks(comm)))
            name, encoder = ranks.agree(lambda: (_encoded(path), _prepare(call, stack, array, iso, options, True)))
            encoder.library.iw_encoder_write_over(encoder.handle, ranks.channel, name)

    call.run_here(work)
