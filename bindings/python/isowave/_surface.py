"""What reading gives. The members are given by keyword, so that a later version can add some anywhere."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pyvista

_TRIANGLES_AT_ONCE = 1 << 12  # whose temporary arrays stay in the cache


@dataclass(frozen=True, kw_only=True)
class AttributeInfo:
    """Another field that a surface carries: its range there, and the bound on its error."""

    unit: str
    low: float
    high: float
    max_error: float
    max_relative_error: float | None = None  #: a share of each value, for a bound such as "1%each"
    categorical: bool = False  #: a label whose values only name things


@dataclass(frozen=True, kw_only=True)
class SurfaceInfo:
    """What a file says about one of its surfaces."""

    source: str
    dataset: str
    isovalue: float | None  #: None for a surface that was not made from a field
    step: int
    time: float | None
    index: int  #: its place in the series of its field and isovalue
    basis: str
    levels: int  #: above the base mesh, which is level 0
    bounds: tuple[float, ...]  #: of the domain: the lowest x, y, z, then the highest
    cell_size: float
    rms: float  #: reached by all levels, in cells
    max_error: float
    length_unit: str
    value_unit: str
    attributes: dict[str, AttributeInfo]
    position: int  #: its place in the file
    bytes: int
    base_bytes: int  #: the least `max_bytes` with which it decodes
    axis_names: tuple[str, ...] = ("x", "y", "z")  #: as the input calls them, such as "lon", "lat", "lev"
    axis_units: tuple[str, ...] = ("", "", "")


@dataclass(eq=False, kw_only=True)
class Surface:
    """Triangles that run counter-clockwise, seen from outside: by default, from below the isovalue."""

    points: NDArray[np.float64]  #: (n, 3): x, y, z
    triangles: NDArray[np.int64]  #: (m, 3): rows of `points`
    attributes: dict[str, NDArray[np.float64]]  #: (n,) each; NaN where a value is missing
    info: SurfaceInfo
    _draw: Callable[[], bytes] | None = None

    @functools.cached_property
    def normals(self) -> NDArray[np.float64]:
        """(n, 3): outwards and of unit length; the mean, by area, of those of each point's triangles."""
        sums, numbers = np.zeros((len(self.points), 3)), np.empty(len(self.points), np.intp)
        for start in range(0, len(self.triangles), _TRIANGLES_AT_ONCE):
            corners = self.triangles[start : start + _TRIANGLES_AT_ONCE].T.ravel()
            numbers[corners] = order = np.arange(len(corners))  # one use of each point wins, which saves a sort
            used = corners[numbers.take(corners) == order]
            numbers[used] = order[: len(used)]
            places, points = numbers.take(corners), self.points.take(used, axis=0) / self.info.cell_size
            a, b, c = np.split(points.T.take(places, axis=1), 3, axis=1)
            u, v = b - a, c - a
            for axis in range(3):
                faces = u[axis - 2] * v[axis - 1] - u[axis - 1] * v[axis - 2]
                sums[:, axis][used] += np.bincount(places, np.tile(faces, 3))
        lengths = np.sqrt(np.einsum("ij,ij->i", sums, sums))
        flat = ~(lengths > 0)
        sums[flat], lengths[flat] = (0, 0, 1), 1
        sums /= lengths[:, None]
        return sums

    def _repr_png_(self) -> bytes | None:
        """In a notebook: as it was read from a path or from bytes."""
        return self._draw() if self._draw else None

    def __repr__(self) -> str:
        return f"<isowave.Surface: {len(self.points)} points, {len(self.triangles)} triangles, attributes {[*self.attributes]}>"

    def to_pyvista(self) -> pyvista.PolyData:
        """The attributes become point data; the step, time and isovalue field data."""
        try:
            import pyvista
        except ImportError as cause:
            raise ImportError("to_pyvista needs the package pyvista") from cause
        mesh = pyvista.PolyData()
        if len(self.triangles):
            mesh = pyvista.PolyData(self.points, np.insert(self.triangles, 0, 3, axis=1).ravel())
            mesh.point_data.update(self.attributes)
        for name in ("step", "time", "isovalue"):
            if getattr(self.info, name) is not None:
                mesh.field_data[name] = np.array([getattr(self.info, name)])
        return mesh


def to_pyvista(surface: Surface) -> pyvista.PolyData:
    """The same as `surface.to_pyvista()`."""
    return surface.to_pyvista()
