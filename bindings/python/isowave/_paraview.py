"""The reader behind the ParaView plugin IsowaveReader.xml, which names its methods."""

from __future__ import annotations

import bisect
import math
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkDataArraySelection, vtkDoubleArray, vtkPoints, vtkTypeInt32Array, vtkTypeInt64Array
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataObject, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from . import _library
from ._archive import Archive, opened
from ._call import Call
from ._listing import describe
from ._read import read
from ._study import studied
from ._surface import Surface, SurfaceInfo


@dataclass
class Entry:
    path: str
    info: SurfaceInfo
    step: int

    @property
    def label(self) -> str | None:
        """The attribute that numbers its components, if it has labels."""
        return next((name for name, attribute in self.info.attributes.items() if attribute.categorical), None)

    @property
    def series(self) -> str:
        field = self.info.dataset.lstrip("/") or Path(self.info.source).stem or "surface"
        return field if self.info.isovalue is None else f"{field} = {self.info.isovalue:.9g}"


def archive_of(path: str, partial: bool) -> Archive:
    call = Call()

    def work() -> Archive:
        with opened(path, partial, call, labels=True) as archive:
            return archive

    return call.run(work)


def entries_by_time(paths: list[str], partial: bool) -> dict[float, list[Entry]]:
    """Recorded times stay even if one repeats, as after a restart."""
    archives = [archive_of(path, partial) for path in paths]
    places = _library.timeline([archive.decoder for archive in archives], None) if paths else []
    timed = not any(math.isnan(place.time) for place in places)
    times: dict[float, list[Entry]] = {}
    for place in places:
        entry = Entry(paths[place.file], describe(archives[place.file].decoder, place.surface, place.index), place.step)
        times.setdefault(place.time if timed else place.step_time, []).append(entry)
    return times


def tracks_of(paths: list[str]) -> dict[tuple[str, int], NDArray[Any]]:
    """The track of each component, by file and position."""
    call = Call()

    def work() -> dict[tuple[str, int], NDArray[Any]]:
        with studied([*paths], True, call) as study:
            return {(paths[p.file], p.surface): study.table("components", k)["track"] for k, p in enumerate(study.places)}

    return call.run(work)


def sized(array: Any, count: int, components: int = 1) -> NDArray[Any]:
    """A view to fill. The memory is VTK's, since filters may share it for longer than we live."""
    array.SetNumberOfComponents(components)
    array.SetNumberOfTuples(count)
    return vtk_to_numpy(array) if count else np.empty((0, components) if components > 1 else 0, np.int64)


def add_array(data: Any, name: str, count: int, kind: Any = vtkDoubleArray) -> NDArray[Any]:
    array = kind()
    array.SetName(name)
    data.AddArray(array)
    return sized(array, count)


def fill(output: Any, surfaces: list[Surface]) -> None:
    point_count, triangle_count = sum(len(s.points) for s in surfaces), sum(len(s.triangles) for s in surfaces)
    index = vtkTypeInt32Array if max(point_count, 3 * triangle_count) < 2**31 else vtkTypeInt64Array
    places, offsets, corners = vtkDoubleArray(), index(), index()
    xyz, triangles = sized(places, point_count, 3), sized(corners, 3 * triangle_count).reshape(-1, 3)
    starts = sized(offsets, triangle_count + 1)
    starts[:] = np.arange(0, 3 * triangle_count + 1, 3, dtype=starts.dtype)
    names = dict.fromkeys(name for surface in surfaces for name in surface.attributes)
    values = {name: add_array(output.GetPointData(), name, point_count) for name in names}
    valued = any(surface.info.isovalue is not None for surface in surfaces)
    isovalues = add_array(output.GetCellData(), "isovalue", triangle_count) if valued else None
    point, triangle = 0, 0
    for surface in (surface for surface in surfaces if len(surface.points)):
        own_points, own_triangles = slice(point, point + len(surface.points)), slice(triangle, triangle + len(surface.triangles))
        xyz[own_points] = surface.points
        np.add(surface.triangles, point, out=triangles[own_triangles], casting="unsafe")
        for name, column in values.items():
            column[own_points] = surface.attributes.get(name, np.nan)
        if isovalues is not None:
            isovalues[own_triangles] = np.nan if surface.info.isovalue is None else surface.info.isovalue
        point, triangle = own_points.stop, own_triangles.stop
    points, cells = vtkPoints(), vtkCellArray()
    points.SetData(places)
    cells.SetData(offsets, corners)
    output.SetPoints(points)
    output.SetPolys(cells)
    add_array(output.GetFieldData(), "step", 1, vtkTypeInt64Array)[0] = surfaces[0].info.step


class Reader(VTKPythonAlgorithmBase):
    """Gives the chosen surfaces of one time as one mesh."""

    def __init__(self) -> None:
        super().__init__(nInputPorts=0, nOutputPorts=1, outputType="vtkPolyData")
        self._paths: list[str] = []
        self._listed = False
        self._steps: dict[float, list[Entry]] = {}
        self._times: list[float] = []
        self._limits: dict[str, Any] = {}
        self._labels, self._tracking = True, False
        self._tracks: dict[tuple[str, int], NDArray[Any]] = {}
        self._selection = vtkDataArraySelection()
        self._selection.AddObserver("ModifiedEvent", modifier_of(self))

    def _listed_times(self) -> list[float]:
        if not self._listed:
            self._steps = entries_by_time(self._paths, self._limits.get("max_bytes") is not None)
            for entries in self._steps.values():
                for entry in entries:
                    self._selection.AddArray(entry.series)
            self._times, self._listed, self._tracks = sorted(self._steps), True, {}
        return self._times

    def AddFileName(self, path: str | None) -> None:
        if path:
            self._paths.append(path)
            self._listed = False
            self.Modified()

    def ClearFileNames(self) -> None:
        self._paths, self._listed = [], False
        self.Modified()

    def _limit(self, keyword: str, value: object) -> None:
        """Sets a keyword of `read`."""
        if value != self._limits.get(keyword):
            self._limits[keyword] = value
            self.Modified()

    def SetLevel(self, level: int) -> None:
        self._limit("level", None if level < 0 else level)

    def SetOverview(self, overview: int) -> None:
        self._limit("overview", overview or None)

    def SetMaxTriangles(self, triangles: int) -> None:
        self._limit("max_triangles", triangles or None)

    def SetMaxBytes(self, size: int) -> None:
        self._limit("max_bytes", size or None)

    def SetRegion(self, *box: float) -> None:
        self._limit("region", box if any(box) else None)

    def SetTriangleBudget(self, triangles: int) -> None:
        self._limit("triangle_budget", triangles or None)

    def SetCamera(self, *matrix: float) -> None:
        self._limit("camera", [matrix[row : row + 4] for row in range(0, 16, 4)] if any(matrix) else None)

    def SetPictureSize(self, width: int, height: int) -> None:
        self._limit("picture_size", (width, height))

    def SetPixelError(self, pixels: float) -> None:
        self._limit("pixel_error", pixels)

    def SetLabels(self, labels: int) -> None:
        self._labels = bool(labels)
        self.Modified()

    def SetTracks(self, tracks: int) -> None:
        self._tracking = bool(tracks)
        self.Modified()

    def _read(self, entry: Entry) -> Surface:
        label = entry.label if self._labels or self._tracking else None
        surface = read(entry.path, position=entry.info.position, labels=label is not None, **self._limits)
        if self._tracking:
            self._tracks = self._tracks or tracks_of(self._paths)
        if self._tracking and label:
            tracks = np.append(self._tracks[entry.path, entry.info.position], np.nan)
            rows = np.nan_to_num(surface.attributes[label], nan=-1).astype(np.int64)
            surface.attributes["track_" if "track" in surface.attributes else "track"] = tracks[rows]
        return surface

    def GetSurfaceSelection(self) -> Any:
        return self._selection

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        information, times = outputs.GetInformationObject(0), self._listed_times()
        information.Remove(Pipeline.TIME_STEPS())
        information.Remove(Pipeline.TIME_RANGE())
        if times:
            information.Set(Pipeline.TIME_STEPS(), times, len(times))
            information.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        information, times, output = outputs.GetInformationObject(0), self._listed_times(), vtkPolyData.GetData(outputs)
        if not times:
            return 1
        asked = information.Get(Pipeline.UPDATE_TIME_STEP()) if information.Has(Pipeline.UPDATE_TIME_STEP()) else times[0]
        now = times[max(bisect.bisect_right(times, asked) - 1, 0)]
        # Of two for one time the later wins, as after a restart.
        last = {entry.series: entry.step for entry in self._steps[now]}
        shown = [e for e in self._steps[now] if e.step == last[e.series] and self._selection.ArrayIsEnabled(e.series)]
        if shown:
            fill(output, [self._read(entry) for entry in shown])
        output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), now)
        return 1


def modifier_of(algorithm: Any) -> Any:
    """An observer that does not keep the algorithm alive."""
    reference = weakref.ref(algorithm)
    return lambda *_: (alive := reference()) and alive.Modified()
