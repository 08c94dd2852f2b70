"""From .isw files to arrays."""

from __future__ import annotations

import ctypes
import dataclasses
import functools
import math
import operator
import os
import weakref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library, _notebook
from ._archive import Source, opened
from ._call import Call
from ._errors import InputError, UsageError
from ._surface import Surface, SurfaceInfo


def _own_copy(surface: SurfaceInfo) -> SurfaceInfo:
    """The listing is kept, so callers must not share its dictionaries."""
    return dataclasses.replace(surface, attributes=dict(surface.attributes))


def info(source: Source, *, partial: bool = False) -> list[SurfaceInfo]:
    """The surfaces of a file in order of time, from its headers alone."""
    call = Call()

    def work() -> list[SurfaceInfo]:
        with opened(source, partial, call) as archive:
            return [_own_copy(surface) for surface in archive.listing.surfaces]

    return call.run(work)


class _Mesh:
    """Owns a decoded mesh for as long as any array looks into it."""

    def __init__(self, decoding: ctypes.c_void_p, threads: int) -> None:
        library, pointer = _library.decoder(), ctypes.POINTER(_library.DecodedStruct)()
        library.iw_decoding_mesh_on_threads(decoding, threads, pointer)
        weakref.finalize(self, library.iw_decoded_free, pointer).atexit = False  # type: ignore[misc]
        self.raw = pointer.contents

    def array(self, address: int, dtype: type[np.generic], shape: tuple[int, int]) -> NDArray[Any]:
        if 0 in shape:
            return np.empty(shape, dtype)
        memory: Any = (ctypes.c_char * (math.prod(shape) * np.dtype(dtype).itemsize)).from_address(address)
        memory.owner = self
        return np.frombuffer(memory, dtype).reshape(shape)


def _decode(
    decoder: ctypes.c_void_p,
    chosen: SurfaceInfo,
    limits: tuple[int, ...],
    box: object,
    view: tuple[object, ...] | None,
    threads: int,
) -> Surface:
    library, decoding = _library.decoder(), ctypes.c_void_p()
    library.iw_decoding_open_within(decoder, chosen.position, *limits, box, decoding)
    try:
        if view:
            library.iw_decoding_set_view(decoding, *view)
        mesh = _Mesh(decoding, threads)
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


def _view(camera: ArrayLike | None, size: tuple[int, int], pixel_error: float, budget: int | None) -> tuple[object, ...] | None:
    """The arguments of iw_decoding_set_view, if there is a view."""
    if camera is None and budget is None:
        return None
    matrix = None if camera is None else np.asarray(camera, np.float64)
    if matrix is not None and matrix.shape != (4, 4):
        raise UsageError(f"a camera is a 4 x 4 matrix, but this one has the shape {matrix.shape}")
    width, height = (_limit("a side of the picture", side, 1, 0, 2**31 - 1) for side in size)
    rows = None if matrix is None else (ctypes.c_double * 16)(*matrix.ravel())
    return rows, width, height, pixel_error, _limit("triangle_budget", budget, 1, _library.ALL_TRIANGLES, 2**63)


def read(
    source: Source,
    *,
    level: int | None = None,
    overview: int | None = None,
    region: ArrayLike | None = None,
    max_triangles: int | None = None,
    max_bytes: int | None = None,
    camera: ArrayLike | None = None,
    picture_size: tuple[int, int] = (1280, 960),
    pixel_error: float = 0.5,
    triangle_budget: int | None = None,
    step: int | None = None,
    index: int | None = None,
    time: float | None = None,
    iso: float | None = None,
    dataset: str | None = None,
    position: int | None = None,
    labels: bool = False,
    threads: int | None = None,
) -> Surface:
    """Decodes one surface from a path, from bytes, or from a binary file that can seek.

    level: refine the base at most this many times; 0 gives the base.
    overview: the whole surface with about a 4**overview-th of the triangles, or its coarsest form.
    region: x0, y0, z0, x1, y1, z1. Only the bricks that reach into this box are read; they are not clipped.
    max_triangles: the finest form with at most this many triangles.
    max_bytes: use only the surface's first bytes. The file may then end early.
    camera: a 4 x 4 matrix from the world to OpenGL's clip space. Each brick in sight then gets the coarsest level that is
        within `pixel_error` in a picture of `picture_size`, and the mesh is for drawing.
    triangle_budget: likewise refine the bricks that are most in error, until there are about this many triangles.
    step, index, time, iso, dataset, position: choose among several surfaces, which `info` lists. The nearest time is taken.
    labels: add the attributes "component", each point's row in the table of `stats`, and "size".
    threads: by default as many as the process may use.
    """
    limits = (
        _limit("level", level, 0, _library.ALL_LEVELS, 2**31 - 1),
        _limit("overview", overview, 0, 0, 2**31 - 1),
        _limit("max_triangles", max_triangles, 1, _library.ALL_TRIANGLES, 2**63),
        _limit("max_bytes", max_bytes, 1, _library.ALL_BYTES, 2**63),
    )
    corners = None if region is None else np.asarray(region, np.float64)
    if corners is not None and corners.shape not in ((6,), (2, 3)):
        raise UsageError(f"a region is x0, y0, z0, x1, y1, z1, but this one has the shape {corners.shape}")
    box = None if corners is None else (ctypes.c_double * 6)(*corners.ravel())
    view = _view(camera, picture_size, pixel_error, triangle_budget)
    crew = _limit("threads", threads, 1, 0, 4096)
    wishes = {"position": position, "dataset": dataset, "isovalue": iso, "step": step, "index": index, "time": time}
    call = Call()

    def work() -> Surface:
        with opened(source, max_bytes is not None, call, labels) as archive:
            chosen = _own_copy(archive.listing.choose(wishes))
            if labels and not any(attribute.categorical for attribute in chosen.attributes.values()):
                raise InputError("it has no labels; compress with components=True")
            return _decode(archive.decoder, chosen, limits, box, view, crew)

    surface = call.run(work)
    if isinstance(source, str | os.PathLike | bytes):
        about, kept = surface.info, source if isinstance(source, bytes) else os.path.abspath(source)
        flags: dict[str, object] = {"index": about.index, "iso": about.isovalue, "size": (800, 600), "region": corners}
        flags |= {"level": level, "overview": overview, "triangles": max_triangles, "bytes": max_bytes}
        flags |= {"dataset": f'"{about.dataset}"' if about.dataset else None, "color": next(iter(about.attributes), None)}
        surface._draw = functools.partial(_notebook.run, "render", kept, "picture.png", flags)
    return surface
