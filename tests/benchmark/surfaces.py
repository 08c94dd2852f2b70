"""Reference isosurfaces and distances between surfaces, from VTK and libigl alone."""

from dataclasses import dataclass
from pathlib import Path

import igl
import numpy as np
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D
from vtkmodules.vtkIOPLY import vtkPLYReader

SAMPLES = 60_000


@dataclass
class Mesh:
    points: np.ndarray  # (n, 3) float64
    triangles: np.ndarray  # (m, 3) int64


def from_vtk(poly: vtkPolyData) -> Mesh:
    if poly.GetNumberOfPolys() == 0:
        return Mesh(np.zeros((0, 3)), np.zeros((0, 3), np.int64))
    points = numpy_support.vtk_to_numpy(poly.GetPoints().GetData())
    corners = numpy_support.vtk_to_numpy(poly.GetPolys().GetConnectivityArray())
    return Mesh(points.astype(np.float64), corners.reshape(-1, 3).astype(np.int64))


def contour(field: np.ndarray, isovalue: float) -> Mesh:
    image = vtkImageData()
    image.SetDimensions(field.shape[::-1])
    image.GetPointData().SetScalars(numpy_support.numpy_to_vtk(np.ascontiguousarray(field).ravel()))
    edges = vtkFlyingEdges3D()
    edges.SetInputData(image)
    edges.SetValue(0, isovalue)
    edges.ComputeNormalsOff()
    edges.ComputeScalarsOff()
    edges.Update()
    return from_vtk(edges.GetOutput())


def read_ply(path: Path) -> Mesh:
    reader = vtkPLYReader()
    reader.SetFileName(str(path))
    reader.Update()
    return from_vtk(reader.GetOutput())


def write_ply(path: Path, mesh: Mesh) -> None:
    faces = np.empty(len(mesh.triangles), dtype=[("n", "u1"), ("v", "<i4", 3)])
    faces["n"], faces["v"] = 3, mesh.triangles
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(mesh.points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    path.write_bytes(header.encode() + mesh.points.astype("<f4").tobytes() + faces.tobytes())


def points_by_area(mesh: Mesh) -> np.ndarray:
    random = np.random.default_rng(1)
    corners = mesh.points[mesh.triangles]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    picked = np.sort(random.choice(len(areas), SAMPLES, p=areas / areas.sum()))
    return np.einsum("nk,nkd->nd", random.dirichlet(np.ones(3), SAMPLES), corners[picked])


def rms(mesh: Mesh, reference: Mesh) -> float:
    """The two-sided RMS distance, weighted by area."""
    if len(mesh.triangles) == 0:
        return float("inf")
    squares = [
        igl.point_mesh_squared_distance(points_by_area(source), target.points, target.triangles)[0]
        for source, target in ((mesh, reference), (reference, mesh))
    ]
    return float(np.sqrt(np.nanmean(squares)))
