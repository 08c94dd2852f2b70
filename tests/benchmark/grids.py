"""The sizes and the speed of `pack`, beside bzip2, SZ3 and SPERR."""

import bz2
import io
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import h5py
import hdf5plugin
import numpy as np
from program import Bench, Failure, Run, table

WAVELETS = ("interpolating", "haar", "q", "d", "linear", "cubic", "quintic")
SHARE = 0.001  # of the range


def read(path: Path) -> np.ndarray:
    with h5py.File(path) as file:
        return file["field"][()]


def packed(bench: Bench, path: Path, bound: float, *flags: object) -> tuple[int, Run]:
    out = bench.scratch / "out.isg"
    done = bench.isowave("pack", path, "--max-error", repr(bound), *flags, "-o", out)
    return out.stat().st_size, done


def checked_size(bench: Bench, path: Path, bound: float, wavelet: str) -> int:
    size, _ = packed(bench, path, bound, "--wavelet", wavelet)
    bench.isowave("unpack", bench.scratch / "out.isg", "-o", bench.scratch / "out.h5")
    before, after = read(path), read(bench.scratch / "out.h5")
    if np.abs(before.astype(float) - after).max() > bound or (bound == 0 and before.tobytes() != after.tobytes()):
        raise Failure(f"{path}: {wavelet} breaks its bound")
    return size


def by_peer(path: Path, settings: object) -> tuple[int, float]:
    """Its bytes, and its seconds from opening the file. The array is one chunk, which suits both peers best."""
    start = time.perf_counter()
    samples = read(path)
    with h5py.File(io.BytesIO(), "w") as file:
        dataset = file.create_dataset("field", data=samples, chunks=samples.shape, compression=settings)
        file.flush()
        return dataset.id.get_storage_size(), time.perf_counter() - start


def with_means(rows: list[list], first: int) -> list[list[str]]:
    means = [geometric_mean(row[k] for row in rows) for k in range(first, len(rows[0]))]
    last = ["geometric mean", *[""] * (first - 1), *means]
    return [[*row[:first], *(f"{x:.2f}" for x in row[first:])] for row in [*rows, last]]


def report(bench: Bench, paths: list[Path]) -> Iterator[str]:
    exact, bounded, times = [], [], []
    for path in paths:
        samples = read(path)
        theirs = len(bz2.compress(samples.tobytes(), 9))
        sizes = [checked_size(bench, path, 0, wavelet) for wavelet in WAVELETS]
        exact.append([f"{path.stem}, {samples.dtype}", f"{theirs:,}", f"{sizes[0]:,}", *(theirs / size for size in sizes)])
        if samples.dtype.kind != "f":
            continue
        bound = SHARE * (float(samples.max()) - float(samples.min()))
        sperr = hdf5plugin.Sperr(absolute=bound, swap=True)
        theirs = min(by_peer(path, peer)[0] for peer in (sperr, hdf5plugin.SZ3(absolute=bound)))
        sizes = [checked_size(bench, path, bound, wavelet) for wavelet in WAVELETS]
        bounded.append([path.stem, f"{theirs:,}", f"{sizes[0]:,}", *(theirs / size for size in sizes)])
        rounds = [
            (by_peer(path, sperr)[1], packed(bench, path, bound, "--threads", 1)[1].wall, packed(bench, path, bound)[1].wall)
            for _ in range(bench.rounds)
        ]
        peer, one, every = map(min, zip(*rounds, strict=True))
        times.append([path.stem, one / peer, every / peer])
    for whole in (True, False):
        rows = [row for row in exact if ("float" not in row[0]) == whole]
        if rows:
            yield f"Exact, {'integers' if whole else 'floats'}: bytes, and how many times smaller than by `bzip2 -9`.\n"
            yield table(["", "bzip2", "isowave", *WAVELETS], with_means(rows, 3))
    if bounded:
        yield f"Within {SHARE} of the range: bytes, and how many times smaller than by the better of SZ3 and SPERR.\n"
        yield table(["", "Better peer", "isowave", *WAVELETS], with_means(bounded, 3))
        yield "The time of `pack` at that bound over SPERR's, which has one thread. Both read the same file.\n"
        yield table(["", "One thread", "All threads"], with_means(times, 1))
