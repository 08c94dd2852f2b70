"""What the alternatives need for the same isosurface. Importing this fails where they are not installed."""

import ctypes
import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
import surfaces
from program import Field, Point
from surfaces import Mesh
from vtkmodules.vtkCommonCore import vtkSMPTools

PREFIX = Path(sys.prefix)
MESHOPTIMIZER = PREFIX / "lib/libmeshoptimizer.so"
if not (MESHOPTIMIZER.exists() and (PREFIX / "bin/draco_encoder").exists()):
    raise ImportError(f"no meshoptimizer or Draco under {PREFIX}")

# The timed chain's settings, which give an RMS near 0.05 cells on a turbulent surface.
CHAIN_SHARE, CHAIN_STEP = 0.33, 0.14
SHARES = (0.75, 0.5, 0.33, 0.22, 0.15, 0.1, 0.066, 0.044, 0.03, 0.02, 0.013, 0.008)


@dataclass
class Draco:
    size: int
    decoded: Mesh
    encode_seconds: float
    decode_seconds: float


def read(field: Field) -> np.ndarray:
    with h5py.File(field.path) as file:
        return file[field.dataset][...].astype(np.float32)


def simplify(mesh: Mesh, share: float) -> Mesh:
    """meshoptimizer's quadric simplifier, free to move the vertices that it keeps."""
    size_t, pointer = ctypes.c_size_t, ctypes.c_void_p
    call = ctypes.CDLL(str(MESHOPTIMIZER)).meshopt_simplifyWithUpdate
    call.restype = size_t
    call.argtypes = [pointer, size_t, pointer, size_t, size_t, pointer, size_t, pointer, size_t,
                     pointer, size_t, ctypes.c_float, ctypes.c_uint, pointer]  # fmt: skip
    corners, points = mesh.triangles.astype(np.uint32).ravel(), mesh.points.astype(np.float32)
    kept = call(corners.ctypes.data, corners.size, points.ctypes.data, len(points), 12, None, 0,
                None, 0, None, int(corners.size * share), 1.0, 0, None)  # fmt: skip
    used, corners = np.unique(corners[:kept], return_inverse=True)
    return Mesh(points[used].astype(np.float64), corners.reshape(-1, 3).astype(np.int64))


def timed_tool(name: str, *words: object) -> float:
    start = time.perf_counter()
    subprocess.run([PREFIX / "bin" / name, *map(str, words)], check=True, capture_output=True)
    return time.perf_counter() - start


def draco(mesh: Mesh, step: float) -> Draco:
    """On a grid `step` cells wide or less, at the highest level of compression."""
    bits = int(np.ceil(np.log2(np.ptp(mesh.points, axis=0).max() / step + 1)))
    with tempfile.TemporaryDirectory() as folder:
        source, packed, result = (Path(folder, name) for name in ("in.ply", "in.drc", "out.ply"))
        surfaces.write_ply(source, mesh)
        encode = timed_tool("draco_encoder", "-i", source, "-o", packed, "-qp", bits, "-cl", 10)
        decode = timed_tool("draco_decoder", "-i", packed, "-o", result)
        return Draco(packed.stat().st_size, surfaces.read_ply(result), encode, decode)


def seconds(field: Field) -> dict[str, float]:
    """Of each link of the chain, and of Draco's decoder."""
    vtkSMPTools.SetBackend("STDThread")
    opened = time.perf_counter()
    samples = read(field)
    reading = time.perf_counter() - opened
    surfaces.contour(samples[:2], field.isovalue)  # starts VTK's threads
    start = time.perf_counter()
    reference = surfaces.contour(samples, field.isovalue)
    contoured = time.perf_counter()
    reduced = simplify(reference, CHAIN_SHARE)
    simplified = time.perf_counter()
    coded = draco(reduced, CHAIN_STEP)
    return {"read": reading, "contour": contoured - start, "simplify": simplified - contoured,
            "encode": coded.encode_seconds, "decode": coded.decode_seconds}  # fmt: skip


def mesh_points(reference: Mesh, coarsest: float) -> Iterator[Point]:
    for share in SHARES:
        reduced = simplify(reference, share)
        if len(reduced.triangles) == 0:
            return
        runs = [draco(reduced, step) for step in (0.07, 0.14, 0.28)]
        points = [Point(run.size, surfaces.rms(run.decoded, reference)) for run in runs]
        yield from points
        if min(point.rms for point in points) > coarsest:
            return


def volume_points(samples: np.ndarray, isovalue: float, reference: Mesh, finest: float,
                  codec: Callable[[float], Mapping[str, object]]) -> Iterator[Point]:  # fmt: skip
    """Compresses the whole volume and contours the result, halving the tolerance each time."""
    x, y, z = np.floor(reference.points).astype(int).T
    slope = np.linalg.norm([axis[z, y, x] for axis in np.gradient(samples)], axis=0)
    tolerance = 4 * float(np.median(slope))
    for _ in range(20):
        store = io.BytesIO()
        with h5py.File(store, "w") as file:
            file.create_dataset("field", data=samples, chunks=samples.shape, **codec(tolerance))
        with h5py.File(store) as file:
            size, decoded = file["field"].id.get_storage_size(), file["field"][...]
        error = surfaces.rms(surfaces.contour(decoded, isovalue), reference)
        yield Point(size, error)
        if error < finest:
            return
        tolerance /= 2


def sweeps(field: Field, finest: float, coarsest: float) -> dict[str, list[Point]]:
    """Each peer's results over its settings, reaching past both ends of that range of RMS where it can."""
    samples = read(field)
    reference = surfaces.contour(samples, field.isovalue)
    volume = (samples, field.isovalue, reference, finest)
    return {
        "meshopt+draco": list(mesh_points(reference, coarsest)),
        "sz3": list(volume_points(*volume, lambda t: hdf5plugin.SZ3(absolute=t))),
        # Without swap the filter takes the axes in the wrong order, and needs up to eight times the bytes.
        "sperr": list(volume_points(*volume, lambda t: hdf5plugin.Sperr(absolute=t, swap=True))),
    }
