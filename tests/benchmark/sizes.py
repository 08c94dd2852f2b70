"""Rate and distortion: the bytes of each basis and each peer at several RMS distances."""

import json
import math
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from program import Bench, Field, Point, table

TARGETS = (0.025, 0.05, 0.1, 0.2)
TABLED = (0.05, 0.1)
BASES = ("bicubic", "bilinear", "cells")
PEERS = {"meshopt+draco": "meshoptimizer + Draco", "sz3": "SZ3", "sperr": "SPERR"}

Curves = dict[str, dict[float, float]]  # bytes by coder and RMS


def made_fields(bench: Bench) -> list[Field]:
    recipes = (("blobs", 14), ("turbulence", 8), ("vortices", 8), ("stirred", 10), ("solids", 12), ("spray", 4))
    return [bench.made_field(kind, kind, scale / bench.shrink, (97, 97, 97)) for kind, scale in recipes]


def size_at(points: list[Point], target: float) -> float | None:
    """The cheapest point within the target, or one between two round it, on logarithmic axes."""
    within = [point for point in points if point.rms <= target]
    sizes = [point.size for point in within]
    for fine in within:
        for coarse in points:
            if target < coarse.rms < 3 * fine.rms:
                along = math.log(target / fine.rms) / math.log(coarse.rms / fine.rms)
                sizes.append(fine.size * (coarse.size / fine.size) ** along)
    return min(sizes, default=None)


def known_curves(path: Path | None) -> dict[str, Curves]:
    rows = map(json.loads, path.read_text().splitlines()) if path else ()
    return {row["volume"]: {peer: {float(rms): size for rms, size in row.get(peer, {}).items() if size} for peer in PEERS}
            for row in rows}  # fmt: skip


def measure(bench: Bench, field: Field, peers: ModuleType | None, known: Curves | None) -> Curves:
    print(f"measuring {field.name}", file=sys.stderr)
    curves = dict(known or {})
    if peers and not known:
        for peer, points in peers.sweeps(field, min(TARGETS), max(TARGETS)).items():
            curves[peer] = {target: size for target in TARGETS if (size := size_at(points, target))}
    for basis, targets in (("bicubic", TARGETS), ("bilinear", TABLED), ("cells", TARGETS), ("auto", TABLED)):
        curves[basis] = {rms: bench.compress(field, "--basis", basis, "--rms", rms).number(r"\.isw: # bytes") for rms in targets}
    return curves


def size_table(results: dict[str, Curves], rms: float) -> str:
    ours, rows = (*BASES, "auto"), []
    gains: dict[str, list[float]] = {basis: [] for basis in ours}
    peers = [peer for peer in PEERS if any(peer in curves for curves in results.values())]
    for name, curves in results.items():
        theirs = [curves.get(peer, {}).get(rms) for peer in peers]
        best = min(filter(None, theirs), default=None)
        row = [name, *(f"{size:,.0f}" if size else "" for size in theirs)]
        for basis in ours:
            gains[basis] += [best / curves[basis][rms]] if best else []
            row.append(f"{curves[basis][rms]:,.0f}" + (f" ({gains[basis][-1]:.2f})" if best else ""))
        rows.append(row)
    if gains["auto"]:
        means = [f"({statistics.geometric_mean(gains[basis]):.2f})" for basis in ours]
        rows.append(["geometric mean", *[""] * len(peers), *means])
    return table(["Field", *(PEERS[peer] for peer in peers), *(f"`{basis}`" for basis in ours)], rows)


def draw(results: dict[str, Curves], picture: Path) -> bool:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        print("no picture: matplotlib is not installed", file=sys.stderr)
        return False
    columns = min(len(results), 5 if len(results) > 6 else 3)
    rows = math.ceil(len(results) / columns)
    figure = Figure(figsize=(max(2.7 * columns, 8), 2.8 * rows + 0.5), layout="constrained")
    lines = {}
    for place, (name, curves) in enumerate(results.items()):
        axes = figure.add_subplot(rows, columns, place + 1, title=name, xscale="log", yscale="log")
        for colour, coder in enumerate((*BASES, *PEERS)):
            if points := sorted(curves.get(coder, {}).items()):
                style = "s--" if coder in PEERS else "o-"
                (lines[PEERS.get(coder, coder)],) = axes.plot(*zip(*points), style, c=f"C{colour}", ms=3)
        axes.set_xticks(TARGETS, map(str, TARGETS))
        axes.set_xticks([], minor=True)
        axes.grid(which="both", alpha=0.25)
    figure.supxlabel("RMS distance, cells")
    figure.supylabel("bytes")
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=len(lines), frameon=False)
    figure.savefig(picture, dpi=90, metadata={"Software": None})
    return True


def report(bench: Bench, fields: list[Field], peers: ModuleType | None, known_path: Path | None, picture: Path) -> Iterator[str]:
    known = known_curves(known_path)
    results = {field.name: measure(bench, field, peers, known.get(field.name)) for field in fields or made_fields(bench)}
    if draw(results, picture):
        yield f"![Bytes against RMS distance for each basis and peer]({picture.name})\n"
    for rms in TABLED:
        yield f"Bytes at an RMS of {rms} cells, and in brackets the best peer's bytes over ours:\n"
        yield size_table(results, rms)
