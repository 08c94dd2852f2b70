"""The counts and the speed of `triangulate` and `resample`, beside greedy insertion and the dissertation's tables."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

import h5py
import numpy as np
from program import Bench, Failure, Run, table

CUTS = ("centres", "pca", "weighted", "affine", "search")
# Table 2.4, for Mount St. Helens: the bound in percent, tiles and triangles.
TERRAIN = ((10, 46, 464), (5, 173, 1799), (1, 2330, 28881))
# Table 2.2, for Crater Lake: sites, and the largest and RMS errors in percent.
CRATER_LAKE = ((100, 31.6, 3.13), (200, 17.1, 1.96), (300, 16.3, 1.55), (400, 13.9, 1.33), (500, 11.9, 1.21), (1000, 10.8, 0.80))
# Table 2.1, for f3: sites, and the mean and RMS errors in percent.
WAVES = ((100, 6.0, 7.4), (1000, 1.0, 1.2))


class Function(NamedTuple):
    name: str
    height: Callable[[np.ndarray, np.ndarray], np.ndarray]
    domain: tuple[float, float]
    count: int
    published: tuple[tuple[float, int, int], ...]  # table 2.3, in the form of TERRAIN

    def sampled(self, count: int, seed: int) -> np.ndarray:
        x, y = np.random.default_rng(seed).uniform(*self.domain, (2, count))
        return np.column_stack([x, y, self.height(x, y)])


FUNCTIONS = (
    Function("f1", lambda x, y: x / 2 + y * y - x * abs(x), (-0.5, 0.5), 1000, ((1, 2, 179), (0.3, 3, 662))),
    Function("f2", lambda x, y: np.exp(-x * x - y * y), (-2.2, 2.2), 3000, ((2, 35, 437), (0.5, 73, 1479))),
    Function("f3", lambda x, y: np.sin(x * x) * np.sin(y * y), (-3, 0), 3000, ((10, 38, 332), (3, 79, 938))),
)


def saved(points: np.ndarray, path: Path) -> Path:
    np.savetxt(path, points, "%.17g", ",")
    return path


def largest_error(path: Path, points: np.ndarray) -> float:
    """From the file alone; infinite if no triangle covers some point."""
    head, body = path.read_bytes().split(b"end_header\n", 1)
    count = int(re.findall(rb"element vertex (\d+)", head)[0])
    vertices = np.frombuffer(body, "<f8" if b"double" in head else "<f4", 3 * count).reshape(-1, 3)
    faces = np.frombuffer(body, [("count", "u1"), ("corners", "<i4", 3)], offset=vertices.nbytes)["corners"]
    x, y, z = points[np.argsort(points[:, 1])].T.copy()
    errors = np.full(len(x), np.nan)
    for corners in vertices.astype(float)[faces]:
        rows = slice(np.searchsorted(y, corners[:, 1].min()), np.searchsorted(y, corners[:, 1].max(), "right"))
        shares = np.linalg.inv((corners[1:, :2] - corners[0, :2]).T) @ [x[rows] - corners[0, 0], y[rows] - corners[0, 1]]
        inside = (shares.min(axis=0) > -1e-9) & (shares.sum(axis=0) < 1 + 1e-9)
        found = abs(corners[0, 2] + (corners[1:, 2] - corners[0, 2]) @ shares - z[rows])
        errors[rows] = np.fmax(errors[rows], np.where(inside, found, np.nan))
    return float(np.nan_to_num(errors, nan=np.inf).max())


def triangulated(bench: Bench, source: Path, points: np.ndarray, percent: float, *flags: object) -> Run:
    out = bench.scratch / "out.ply"
    done = bench.isowave("triangulate", source, "--max-error", f"{percent}%", *flags, "-o", out)
    if largest_error(out, points) > percent / 100 * np.ptp(points[:, 2]):
        raise Failure(f"{source}: {flags} breaks its bound of {percent} %")
    return done


def triangles(done: Run) -> int:
    return int(done.number("# triangles"))


def counts(runs: list[Run]) -> str:
    return f"{median(int(done.number('# tiles')) for done in runs):,} / {median(map(triangles, runs)):,}"


def terrain_points(path: Path) -> np.ndarray:
    with h5py.File(path) as file:
        heights, spacing = file["height"][()], file["height"].attrs["spacing"]
    y, x = np.indices(heights.shape)
    return np.column_stack([x.ravel() * spacing[0], y.ravel() * spacing[1], heights.ravel()])


def thinning(bench: Bench, path: Path) -> Iterator[str]:
    points = terrain_points(path)
    ways = {"`--method greedy`": ("--method", "greedy"), "`--effort fast`": ("--effort", "fast"), "default": ()}
    ways["`--effort best`"] = ("--effort", "best")
    runs = {name: [triangulated(bench, path, points, row[0], *flags) for row in TERRAIN] for name, flags in ways.items()}
    greedy = runs["`--method greedy`"]
    yield f"Triangles for `{path.stem}` at each bound, and their count and time beside greedy insertion's.\n"
    yield table(
        ["", *(f"{row[0]} %" for row in TERRAIN), "Fewer, geometric mean", "Time"],
        [
            [
                name,
                *(f"{triangles(done):,}" for done in own),
                f"{geometric_mean(triangles(a) / triangles(b) for a, b in zip(greedy, own, strict=True)):.2f}",
                f"{sum(done.busy for done in own) / sum(done.busy for done in greedy):.0f}",
            ]
            for name, own in runs.items()
        ],
    )


def published_terrain(bench: Bench, path: Path) -> Iterator[str]:
    points, rows = terrain_points(path), []
    for percent, tiles, published in TERRAIN:
        own = [triangulated(bench, path, points, percent, "--method", "published", "--cut", cut) for cut in CUTS]
        share = triangles(own[0]) / published
        rows.append([f"{percent} %", f"{tiles:,} / {published:,}", *(counts([done]) for done in own), f"{share:.2f}"])
    yield "Tiles / triangles by `--method published` with each cut, beside table 2.4.\n"
    yield table(["Bound", "Published", *CUTS, "Triangles, centres over published"], rows)
    yield "Errors of `resample` on the same terrain, in percent, beside those of table 2.2 for Crater Lake.\n"
    rows = []
    for sites, largest, rms in CRATER_LAKE:
        errors = resampled(bench, path, sites, np.ptp(points[:, 2]))
        rows.append([f"{sites:,}", f"{errors['largest']:.1f}", largest, f"{errors['RMS']:.2f}", f"{rms:.2f}"])
    yield table(["Sites", "Largest", "Published", "RMS", "Published"], rows)


def resampled(bench: Bench, source: Path, sites: int, height_range: float) -> dict[str, float]:
    done = bench.isowave("resample", source, "--sites", sites, "-o", bench.scratch / "out.h5")
    return {kind: 100 * done.number(f"{kind} #") / height_range for kind in ("mean", "RMS", "largest")}


def functions(bench: Bench) -> Iterator[str]:
    rows = []
    for function in FUNCTIONS:
        samplings = [function.sampled(function.count, seed) for seed in range(5)]
        inputs = [(saved(points, bench.scratch / f"{seed}.csv"), points) for seed, points in enumerate(samplings)]
        for percent, tiles, published in function.published:
            flags = ("--method", "published", "--fit-share", "80%", "--cut")
            own = [counts([triangulated(bench, *given, percent, *flags, cut) for given in inputs]) for cut in CUTS]
            default = median(triangles(triangulated(bench, *given, percent)) for given in inputs)
            rows.append([f"{function.name}, {percent} %", f"{tiles} / {published:,}", *own, default])
    yield "Tiles / triangles for the test functions with `--fit-share 80%`, as medians of five samplings, beside table 2.3.\n"
    yield table(["", "Published", *CUTS, "Default method"], rows)
    x, y = np.meshgrid(*[np.linspace(*FUNCTIONS[2].domain, 256)] * 2)
    points = np.column_stack([x.ravel(), y.ravel(), FUNCTIONS[2].height(x, y).ravel()])
    source, rows = saved(points, bench.scratch / "grid.csv"), []
    for sites, mean, rms in WAVES:
        errors = resampled(bench, source, sites, np.ptp(points[:, 2]))
        rows.append([f"{sites:,}", f"{errors['mean']:.2f}", mean, f"{errors['RMS']:.2f}", rms])
    yield "Errors of `resample` for f3 on 256 x 256 samples, in percent, beside table 2.1.\n"
    yield table(["Sites", "Mean", "Published", "RMS", "Published"], rows)


def scaling(bench: Bench) -> Iterator[str]:
    smooth = FUNCTIONS[2].sampled(1_000_000 // bench.shrink**2, 1)
    noisy = smooth + np.random.default_rng(2).normal(0, 0.02, smooth.shape) * [0, 0, 1]
    inputs = {
        name: [saved(points[: len(points) // part], bench.scratch / f"{name}{part}.csv") for part in (10, 1)]
        for name, points in (("smooth", smooth), ("noisy", noisy))
    }
    rows = []
    for name, command in (
        ("smooth", "resample"),
        ("smooth", "resample --sites 1000"),
        ("smooth", "triangulate --max-error 1%"),
        ("noisy", "triangulate --max-error 1%"),
        ("noisy", "triangulate --max-error 1% --method greedy"),
        ("smooth", "triangulate --max-error 1% --method published"),
        ("noisy", "triangulate --max-error 1% --method published"),
    ):
        out = bench.scratch / ("out.h5" if command.startswith("resample") else "out.ply")
        rounds = [[bench.isowave(*command.split(), path, "-o", out).busy for path in inputs[name]] for _ in range(bench.rounds)]
        few, many = map(min, zip(*rounds, strict=True))
        rows.append([f"`{command}`", name, f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}"])
    yield "Processor seconds for random points of f3 from CSV. The noise is 1 % of the range, so many points become vertices.\n"
    yield table(["", "Heights", f"{len(smooth) // 10:,}", f"{len(smooth):,}", "Ratio"], rows)


def report(bench: Bench, paths: list[Path]) -> Iterator[str]:
    for path in paths:
        yield from thinning(bench, path)
    yield from scaling(bench)


def beside_dissertation(bench: Bench, paths: list[Path]) -> Iterator[str]:
    for path in paths:
        yield from published_terrain(bench, path)
    yield from functions(bench)
