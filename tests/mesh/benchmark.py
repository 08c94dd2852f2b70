"""Bytes for meshes at an RMS of 0.05 mean edge lengths: isowave against meshoptimizer plus Draco.

Distances are measured by libigl, alike for both. Needs the Python of the peers, as tests/benchmark does.
"""

import argparse
import hashlib
import json
import statistics
import sys
import tempfile
from pathlib import Path

import igl
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "benchmark"))

import peers
import surfaces
from program import Point, run, table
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the isowave executable")
    parser.add_argument("meshes", type=Path, nargs="+", help="triangle meshes with shared vertices")
    parser.add_argument("--cache", type=Path, help="a file that keeps the peer's results for the next run")
    parser.add_argument("--effort", default="normal")
    arguments = parser.parse_args()
    cache = json.loads(arguments.cache.read_text()) if arguments.cache and arguments.cache.exists() else {}
    rows, gains = [], []
    for path in arguments.meshes:
        mesh = read(path)
        edge = mean_edge(mesh)
        rms, key = RMS_IN_EDGES * edge, hashlib.sha256(path.read_bytes()).hexdigest()
        if key not in cache:
            cache[key] = peer_bytes(mesh, rms)
        if arguments.cache:
            arguments.cache.write_text(json.dumps(cache))
        with tempfile.TemporaryDirectory() as folder:
            coded, decoded = Path(folder, "mesh.isw"), Path(folder, "mesh.ply")
            options = ["--rms", f"{rms:.3g}", "--effort", arguments.effort]
            seconds = run(arguments.program, "compress", path, *options, "-o", coded).busy
            run(arguments.program, "decode", coded, "-o", decoded)
            size, reached = coded.stat().st_size, surfaces.rms(surfaces.read_ply(decoded), mesh)
        gains.append(cache[key] / size)
        rows.append([path.stem, f"{len(mesh.triangles):,}", f"{cache[key]:,.0f}", f"{size:,}", f"{reached / edge:.4f}",
                     f"{gains[-1]:.2f}", f"{seconds:.1f}"])  # fmt: skip
    rows.append(["geometric mean", "", "", "", "", f"{statistics.geometric_mean(gains):.2f}", ""])
    heads = ["Mesh", "Triangles", "meshoptimizer + Draco", "isowave", "Its RMS", "Gain", "CPU seconds"]
    print(table(heads, rows), end="")


if __name__ == "__main__":
    main()
