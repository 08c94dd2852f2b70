"""Bytes for meshes at an RMS of 0.05 mean edge lengths, beside meshoptimizer plus Draco. libigl measures both alike."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import igl
import numpy as np
import peers
import surfaces
from program import Bench, Point, table
from sizes import size_at
from surfaces import Mesh

RMS_IN_EDGES = 0.05
HALVINGS = 6


def read(path: Path) -> Mesh:
    return surfaces.read_ply(path) if path.suffix.lower() == ".ply" else Mesh(*igl.read_triangle_mesh(str(path)))


def mean_edge(mesh: Mesh) -> float:
    ends = np.unique(np.sort(mesh.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    return float(np.linalg.norm(mesh.points[ends[:, 0]] - mesh.points[ends[:, 1]], axis=1).mean())


def peer_bytes(mesh: Mesh, rms: float) -> float:
    """For each of Draco's grids that can meet the RMS, closes in on the share of triangles that just does."""
    sizes = []
    for step in (0.75 * rms, 1.5 * rms, 3 * rms, 6 * rms):
        low, high, points = 0.002, 1.0, []
        for _ in range(HALVINGS):
            share = (low * high) ** 0.5
            coded = peers.draco(peers.simplify(mesh, share), step)
            points.append(Point(coded.size, surfaces.rms(coded.decoded, mesh)))
            low, high = (low, share) if points[-1].rms <= rms else (share, high)
        if high == 1:
            coded = peers.draco(mesh, step)
            points.append(Point(coded.size, surfaces.rms(coded.decoded, mesh)))
        sizes.append(size_at(points, rms))
    return min(filter(None, sizes))


def report(bench: Bench, paths: list[Path]) -> Iterator[str]:
    coded, decoded = bench.scratch / "mesh.isw", bench.scratch / "mesh.ply"
    rows, gains = [], []
    for path in paths:
        mesh = read(path)
        edge = mean_edge(mesh)
        rms = RMS_IN_EDGES * edge
        theirs = peer_bytes(mesh, rms)
        seconds = bench.isowave("compress", path, "--rms", f"{rms:.3g}", "-o", coded).busy
        bench.isowave("decode", coded, "-o", decoded)
        size, reached = coded.stat().st_size, surfaces.rms(surfaces.read_ply(decoded), mesh)
        gains.append(theirs / size)
        rows.append([path.stem, f"{len(mesh.triangles):,}", f"{theirs:,.0f}", f"{size:,}", f"{reached / edge:.4f}",
                     f"{gains[-1]:.2f}", f"{seconds:.1f}"])  # fmt: skip
    rows.append(["geometric mean", "", "", "", "", f"{statistics.geometric_mean(gains):.2f}", ""])
    yield table(["Mesh", "Triangles", "meshoptimizer + Draco", "isowave", "Its RMS", "Gain", "CPU seconds"], rows)
