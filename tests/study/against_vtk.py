"""Compares the table of components and the labels with VTK's connectivity and integration, on real volumes.

VTK takes the mesh of `isowave contour`, so that both measure the same triangles, and samples the attribute itself. It prints
the largest differences, and then how far the totals are from those of VTK's own contour.
"""

import csv
import io
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VOLUMES = ROOT.parent / "shared/data/volumes"
PROGRAM = sys.argv[1] if len(sys.argv) > 1 else ROOT / "build/isowave"
NAMES = sys.argv[2:] or ["neghip", "fingers"]
SKIPPED = 77

try:
    import h5py
    import numpy as np
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkFiltersCore import (
        vtkFeatureEdges,
        vtkFlyingEdges3D,
        vtkMassProperties,
        vtkPolyDataConnectivityFilter,
        vtkProbeFilter,
    )
    from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader
except ImportError:
    sys.exit(SKIPPED)

#: Shares of each value; boxes in cells, and the attribute's as shares of its range.
BOUNDS = {"area": 1e-4, "volume": 1e-4, "box": 0.005, "mean": 1e-5, "extremes": 1e-5, "genus": 0, "rims": 0}


def isowave(*words):
    return subprocess.run([PROGRAM, *map(str, words), "--quiet"], check=True, capture_output=True, text=True).stdout


def table(*words):
    return list(csv.DictReader(io.StringIO(isowave("stats", *words))))


def through(algorithm, data, **settings):
    if data is not None:
        algorithm.SetInputData(data)
    for name, value in settings.items():
        getattr(algorithm, name)(*value if isinstance(value, tuple) else (value,))
    algorithm.Update()
    return algorithm


def image_of(values):
    image, array = vtkImageData(), numpy_to_vtk(values.ravel().astype(np.float64), deep=True)
    array.SetName("a")
    image.SetDimensions(values.shape[::-1])
    image.GetPointData().SetScalars(array)
    return image


def mesh_of(path):
    return through(vtkXMLPolyDataReader(), None, SetFileName=str(path)).GetOutput()


def regions(mesh):
    return through(vtkPolyDataConnectivityFilter(), mesh, SetExtractionModeToAllRegions=()).GetNumberOfExtractedRegions()


def differences(row, part, span):
    """Of one row from its component."""
    triangles = vtk_to_numpy(part.GetPolys().GetConnectivityArray())
    values = vtk_to_numpy(part.GetPointData().GetArray("a"))[triangles]
    points = vtk_to_numpy(part.GetPoints().GetData())[triangles]
    sums = through(vtkIntegrateAttributes(), part).GetOutput()
    area = sums.GetCellData().GetArray("Area").GetValue(0)
    ends = np.sort(np.stack([triangles, np.roll(triangles.reshape(-1, 3), 1, axis=1).ravel()], axis=1), axis=1)
    euler = len(np.unique(triangles)) - len(np.unique(ends[:, 0].astype(np.int64) << 32 | ends[:, 1])) + len(triangles) // 3
    rim = through(vtkFeatureEdges(), part, ExtractAllEdgeTypesOff=(), BoundaryEdgesOn=()).GetOutput()
    rims = regions(rim) if rim.GetNumberOfCells() else 0
    box = [float(row[f"{side}_{axis}"]) for side in ("low", "high") for axis in "xyz"]
    found = {
        "area": abs(float(row["area"]) / area - 1),
        "box": np.abs(box - np.r_[points.min(0), points.max(0)]).max(),
        "mean": abs(float(row["mean_a"]) - sums.GetPointData().GetArray("a").GetValue(0) / area) / span,
        "extremes": max(abs(float(row["min_a"]) - values.min()), abs(float(row["max_a"]) - values.max())) / span,
        "genus": abs(int(row["genus"]) - (2 - euler - rims) / 2),
        "rims": abs(int(row["rims"]) - rims),
    }
    if row["closed"] == "1":
        found["volume"] = abs(abs(float(row["volume"])) / through(vtkMassProperties(), part).GetVolume() - 1)
    return found


def compare(name, folder):
    with h5py.File(VOLUMES / f"{name}.h5") as file:
        field, isovalue = file["field"][...], float(file["field"].attrs["isovalue"])
    attribute = np.roll(field, (3, 2, 1), (0, 1, 2))
    source, surface = folder / "in.h5", folder / "out.isw"
    with h5py.File(source, "w") as file:
        file["f"], file["a"] = field, attribute
    choice = [f"{source}:f", "--iso", isovalue, "--brick", 48]
    isowave("contour", *choice, "-o", folder / "contour.vtp")
    isowave(
        "compress", *choice, "--attribute", "a", "--components", "--basis", "cells", "--effort", "fast", "--force", "-o", surface
    )
    isowave("decode", surface, "--label", "-o", folder / "decoded.vtp")
    rows, (whole,) = table(surface, "--components"), table(surface)
    contour = through(vtkProbeFilter(), mesh_of(folder / "contour.vtp"), SetSourceData=image_of(attribute)).GetOutput()
    assert regions(contour) == len(rows), f"{name}: VTK finds {regions(contour)} components, not {len(rows)}"
    # Cells keep the contour's vertices, in their order.
    labels = vtk_to_numpy(mesh_of(folder / "decoded.vtp").GetPointData().GetArray("component"))
    large = sorted((row for row in rows if float(row["area"]) > 3), key=lambda row: -float(row["area"]))
    worst, span = dict.fromkeys(BOUNDS, 0.0), float(whole["max_a"]) - float(whole["min_a"])
    for row in large[:5] + large[5 :: 1 + len(large) // 20]:
        seed = int(np.argmax(labels == int(row["component"])))
        part = through(vtkPolyDataConnectivityFilter(), contour, SetExtractionModeToPointSeededRegions=(), AddSeed=seed)
        for key, difference in differences(row, part.GetOutput(), span).items():
            worst[key] = max(worst[key], difference)
    own = through(vtkFlyingEdges3D(), image_of(field), SetValue=(0, isovalue)).GetOutput()
    area = through(vtkMassProperties(), own).GetSurfaceArea()
    print(f"| {name} | {len(rows)} |", *(f"{value:.1g} |" for value in worst.values()), end=" ")
    print(f"{100 * (float(whole['area']) / area - 1):+.2f} % | {regions(own)} |")
    return [f"{name}: the {key} differs by {value}" for key, value in worst.items() if not value <= BOUNDS[key]]


if __name__ == "__main__":
    if not VOLUMES.is_dir():
        sys.exit(SKIPPED)
    print("| Volume | Components |", *(f"{key} |" for key in BOUNDS), "Area beside VTK's contour | Its components |")
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit("\n".join(fault for name in NAMES for fault in compare(name, Path(scratch))) or 0)
