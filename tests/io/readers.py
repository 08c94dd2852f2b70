"""Reads mesh files with VTK, into arrays. Any complaint of VTK's is an error."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersCore import vtkAppendPolyData
from vtkmodules.vtkIOGeometry import vtkGLTFReader, vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

READERS = {
    ".ply": vtkPLYReader,
    ".obj": vtkOBJReader,
    ".stl": vtkSTLReader,
    ".vtp": vtkXMLPolyDataReader,
    ".vtkhdf": vtkHDFReader,
    ".glb": vtkGLTFReader,
}


@dataclass
class Mesh:
    points: np.ndarray
    triangles: np.ndarray
    normals: np.ndarray | None = None
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    def corners(self) -> np.ndarray:
        return self.points[self.triangles]

    def face_normals(self) -> np.ndarray:
        """Each twice its triangle's area long."""
        corners = self.corners()
        return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def joined(parts: list[Any]) -> Mesh:
    parts = [part for part in parts if part.GetNumberOfPoints() > 0]
    if not parts:
        return Mesh(np.zeros((0, 3)), np.zeros((0, 3), np.int64))
    append = vtkAppendPolyData()
    for part in parts:
        append.AddInputData(part)
    append.Update()
    poly = append.GetOutput()
    data, polygons = poly.GetPointData(), poly.GetPolys()
    assert polygons.IsHomogeneous() == 3 and polygons.GetNumberOfCells() == poly.GetNumberOfCells()
    return Mesh(
        vtk_to_numpy(poly.GetPoints().GetData()).astype(np.float64),
        vtk_to_numpy(polygons.GetConnectivityArray()).reshape(-1, 3).copy(),
        vtk_to_numpy(data.GetNormals()).copy() if data.GetNormals() else None,
        {data.GetArrayName(a): vtk_to_numpy(data.GetArray(a)).copy() for a in range(data.GetNumberOfArrays())},
    )


def parts_in(output: Any) -> list[Any]:
    if output.IsA("vtkPolyData"):
        return [output]
    parts, walk = [], output.NewIterator()
    while not walk.IsDoneWithTraversal():
        parts.append(walk.GetCurrentDataObject())
        walk.GoToNextItem()
    return parts


class Reader:
    def __init__(self, path: Path) -> None:
        self.complaints = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(self.complaints)
        self.reader = READERS[path.suffix]()
        self.reader.SetFileName(str(path))
        if path.suffix == ".stl":
            self.reader.MergingOff()
        if path.suffix == ".glb":
            self.reader.SetOutputPointsPrecision(vtkGLTFReader.DOUBLE_PRECISION)
        self.reader.UpdateInformation()
        self.times = list(self.reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()) or [])

    def parts(self, time: float = 0) -> list[Any]:
        self.reader.UpdateTimeStep(time)
        assert not self.complaints.GetOutput(), self.complaints.GetOutput()
        return parts_in(self.reader.GetOutputDataObject(0))


def read(path: Path) -> Mesh:
    return joined(Reader(path).parts())


def read_series(path: Path) -> dict[float, Mesh]:
    """VTK leaves the list in a .pvd file to ParaView, so that is read here."""
    if path.suffix != ".pvd":
        reader = Reader(path)
        return {time: joined(reader.parts(time)) for time in reader.times}
    steps: dict[float, list[Any]] = {}
    for entry in ElementTree.parse(path).iterfind("Collection/DataSet"):
        time, reader = float(entry.attrib["timestep"]), Reader(path.parent / entry.attrib["file"])
        assert reader.times == [time] and int(entry.attrib["part"]) == len(steps.setdefault(time, []))
        steps[time] += reader.parts(time)
    return {time: joined(parts) for time, parts in steps.items()}


def ply_vertices(path: Path) -> np.ndarray:
    """The records as they are: VTK rounds doubles, and drops the properties that it does not know."""
    header, _, body = path.read_bytes().partition(b"\nend_header\n")
    lines = [line.split() for line in header.decode("ascii").splitlines()]
    types = {"float": "<f4", "double": "<f8", "uchar": "u1"}
    record = [(words[2], types[words[1]]) for words in lines if words[0] == "property" and words[1] != "list"]
    return np.frombuffer(body, record, next(int(words[2]) for words in lines if words[:2] == ["element", "vertex"]))
