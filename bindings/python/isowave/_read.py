"""From .isw files to arrays."""

from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import io
import math
import operator
import os
import weakref
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library
from ._errors import Error, TruncatedError, UsageError
from ._job import Job
from ._library import to_text
from ._surface import AttributeInfo, Surface, SurfaceInfo

Source: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO"


@contextlib.contextmanager
def _stream(source: Source) -> Iterator[BinaryIO]:
    if isinstance(source, bytes | bytearray | memoryview):
        yield io.BytesIO(source)
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            try:
                yield file
            except Error as error:
                raise type(error)(f"{os.fsdecode(source)}: {error}") from None
    elif hasattr(source, "seek") and not isinstance(source, io.TextIOBase):
        yield source
    else:
        raise TypeError(f"expected a path, bytes or a binary file, not {type(source).__name__}")


@contextlib.contextmanager
def _decoder(source: Source, partial: bool, job: Job) -> Iterator[ctypes.c_void_p]:
    library, handle = _library.decoder(), ctypes.c_void_p()
    with _stream(source) as file:

        def copy(offset: int, target: int, size: int) -> None:
            file.seek(offset)
            while size > 0:
                part = file.read(size)[:size]
                if not part:
                    raise TruncatedError(f"{getattr(file, 'name', 'the file')}: it shrank while it was being read")
                ctypes.memmove(target, part, len(part))
                target, size = target + len(part), size - len(part)

        read_at = _library.ReadAt(job.callback(copy))
        file.seek(0, os.SEEK_END)
        library.iw_decoder_open_callback(read_at, None, file.tell(), _library.OPEN_PARTIAL if partial else 0, handle)
        try:
            yield handle
        finally:
            library.iw_decoder_close(handle)


def _describe(decoder: ctypes.c_void_p, position: int) -> SurfaceInfo:
    library = _library.decoder()
    raw = library.iw_decoder_surface(decoder, position).contents
    attributes = (library.iw_decoder_attribute(decoder, position, a).contents for a in range(raw.attribute_count))
    return SurfaceInfo(
        source=to_text(raw.source),
        dataset=to_text(raw.dataset),
        isovalue=None if math.isnan(raw.isovalue) else raw.isovalue,
        step=raw.step,
        time=None if math.isnan(raw.time) else raw.time,
        index=0,
        basis=to_text(raw.basis),
        levels=raw.levels,
        bounds=tuple(raw.bounds),
        cell_size=raw.cell_size,
        rms=raw.rms,
        max_error=raw.max_error,
        length_unit=to_text(raw.length_unit),
        value_unit=to_text(raw.value_unit),
        attributes={
            to_text(a.name): AttributeInfo(unit=to_text(a.unit), low=a.low, high=a.high, max_error=a.max_error)
            for a in attributes
        },
        position=position,
        bytes=raw.bytes,
        base_bytes=raw.base_bytes,
    )


def _list(decoder: ctypes.c_void_p) -> list[SurfaceInfo]:
    surfaces = [_describe(decoder, position) for position in range(_library.decoder().iw_decoder_surface_count(decoder))]
    timed = all(surface.time is not None for surface in surfaces)
    surfaces.sort(key=lambda surface: (surface.time if timed else 0, surface.step))
    seen: Counter[tuple[str, float | None]] = Counter()
    for at, surface in enumerate(surfaces):
        surfaces[at] = dataclasses.replace(surface, index=seen[surface.dataset, surface.isovalue])
        seen[surface.dataset, surface.isovalue] += 1
    return surfaces


def info(source: Source, *, partial: bool = False) -> list[SurfaceInfo]:
    """The surfaces of a file in order of time, from its headers alone."""
    job = Job()

    def work() -> list[SurfaceInfo]:
        with _decoder(source, partial, job) as decoder:
            return _list(decoder)

    return job.run(work)


def _dataset_distance(own: str, name: str) -> float:
    return 0 if own.lstrip("/") == name.lstrip("/") else 1 if own.rpartition("/")[2] == name.lstrip("/") else math.inf


# How far a surface's value is from the wanted one, as on the command line: seven digits name an isovalue.
_DISTANCES: dict[str, Callable[[Any, Any], float]] = {
    "dataset": _dataset_distance,
    "isovalue": lambda own, wanted: abs(own - wanted) if abs(own - wanted) <= 1e-6 * abs(wanted) else math.inf,
    "time": lambda own, wanted: abs(own - wanted),
}
_KEYWORDS = {"isovalue": "iso"}


def _values(surfaces: list[SurfaceInfo], member: str) -> str:
    values = [repr(value) for value in dict.fromkeys(getattr(surface, member) for surface in surfaces)]
    return ", ".join(values if len(values) <= 8 else [*values[:4], "...", *values[-2:]])


def _choose(surfaces: list[SurfaceInfo], wishes: dict[str, Any]) -> SurfaceInfo:
    for member, wanted in wishes.items():
        if wanted is None:
            continue
        measure = _DISTANCES.get(member, lambda own, wanted: 0 if own == wanted else math.inf)
        distances = [math.inf if getattr(s, member) is None else measure(getattr(s, member), wanted) for s in surfaces]
        least = min(distances)
        if not math.isfinite(least):
            keyword = _KEYWORDS.get(member, member)
            raise UsageError(f"no surface has {keyword}={wanted!r}; there are {_values(surfaces, member)}")
        surfaces = [surface for surface, distance in zip(surfaces, distances) if distance == least]
    if len(surfaces) == 1:
        return surfaces[0]
    differing = [member for member in wishes if member != "position" and len({getattr(s, member) for s in surfaces}) > 1]
    choices = "; ".join(f"{_KEYWORDS.get(member, member)}= {_values(surfaces, member)}" for member in differing)
    raise UsageError(f"{len(surfaces)} surfaces could be meant; choose with {choices}")


class _Mesh:
    """Owns a decoded mesh for as long as any array looks into it."""

    def __init__(self, decoding: ctypes.c_void_p) -> None:
        library, pointer = _library.decoder(), ctypes.POINTER(_library.DecodedStruct)()
        library.iw_decoding_mesh(decoding, pointer)
        weakref.finalize(self, library.iw_decoded_free, pointer).atexit = False  # type: ignore[misc]
        self.raw = pointer.contents

    def array(self, address: int, dtype: type[np.generic], shape: tuple[int, int]) -> NDArray[Any]:
        if 0 in shape:
            return np.empty(shape, dtype)
        memory: Any = (ctypes.c_char * (math.prod(shape) * np.dtype(dtype).itemsize)).from_address(address)
        memory.owner = self
        return np.frombuffer(memory, dtype).reshape(shape)


def _decode(decoder: ctypes.c_void_p, chosen: SurfaceInfo, level: int, max_bytes: int, box: object) -> Surface:
    library, decoding = _library.decoder(), ctypes.c_void_p()
    library.iw_decoding_open(decoder, chosen.position, level, max_bytes, box, decoding)
    try:
        mesh = _Mesh(decoding)
    finally:
        library.iw_decoding_close(decoding)
    raw = mesh.raw
    return Surface(
        points=mesh.array(raw.points, np.float64, (raw.point_count, 3)),
        triangles=mesh.array(raw.triangles, np.int64, (raw.triangle_count, 3)),
        attributes=dict(zip(chosen.attributes, mesh.array(raw.values, np.float64, (raw.attribute_count, raw.point_count)))),
        info=chosen,
    )


def _limit(name: str, value: int | None, least: int, unlimited: int, most: int) -> int:
    if value is None:
        return unlimited
    if operator.index(value) < least:
        raise UsageError(f"{name} is {value}, but must be {least} or more")
    return min(operator.index(value), most)


def read(
    source: Source,
    *,
    level: int | None = None,
    region: ArrayLike | None = None,
    max_bytes: int | None = None,
    step: int | None = None,
    index: int | None = None,
    time: float | None = None,
    iso: float | None = None,
    dataset: str | None = None,
    position: int | None = None,
) -> Surface:
    """Decodes one surface from a path, from bytes, or from a binary file that can seek.

    level: subdivide at most this many times; 0 gives the base mesh.
    region: x0, y0, z0, x1, y1, z1. Only the bricks that reach into this box are read; they are not clipped.
    max_bytes: use only the surface's first bytes. The file may then end early.
    step, index, time, iso, dataset, position: choose among several surfaces, which `info` lists. The nearest time is taken.
    """
    levels = _limit("level", level, 0, _library.ALL_LEVELS, 2**31 - 1)
    byte_limit = _limit("max_bytes", max_bytes, 1, _library.ALL_BYTES, 2**63)
    corners = None if region is None else np.asarray(region, np.float64)
    if corners is not None and corners.shape not in ((6,), (2, 3)):
        raise UsageError(f"a region is x0, y0, z0, x1, y1, z1, but this one has the shape {corners.shape}")
    box = None if corners is None else (ctypes.c_double * 6)(*corners.ravel())
    wishes = {"position": position, "dataset": dataset, "isovalue": iso, "step": step, "index": index, "time": time}
    job = Job()

    def work() -> Surface:
        with _decoder(source, max_bytes is not None, job) as decoder:
            return _decode(decoder, _choose(_list(decoder), wishes), levels, byte_limit, box)

    return job.run(work)
