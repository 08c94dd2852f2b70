"""The installed Python package. check-installed runs this."""

import gc
import io
import multiprocessing
import os
import pickle
import signal
import struct
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import isowave
import numpy as np
import pytest


def assert_same(one, other):
    assert len(one.triangles) > 0
    assert np.array_equal(one.points, other.points)
    assert np.array_equal(one.triangles, other.triangles)


def surface_of(array, iso=60.5, **settings):
    return isowave.read(isowave.compress(array, iso, **{"basis": "cells", **settings}))


def radii(surface):
    return np.linalg.norm(surface.points - (15, 14, 13), axis=1)


@pytest.mark.parametrize(
    "flags, settings",
    [
        ("", {}),
        ("--basis cells --rms none --max-error 0.2 --caps", dict(basis="cells", rms="none", max_error=0.2, caps=True)),
        ("--origin 1,2,3 --spacing 0.1,-2,3", dict(origin=(1, 2, 3), spacing=np.array([0.1, -2, 3]))),
    ],
)
def test_the_surface_is_the_command_lines(lump, program, flags, settings):
    lump.astype("<f8").tofile("in.raw")
    program(f"compress in.raw --raw f64le --shape 17,19,23 --iso 60.5 {flags} -o program.isw")
    data = isowave.compress(lump, 60.5, **settings)
    surface = isowave.read(data)
    assert_same(surface, isowave.read("program.isw"))
    isowave.write(Path("package.isw"), lump, 60.5, **settings)
    assert Path("package.isw").read_bytes() == data

    program("decode program.isw -o program.obj")
    lines = [line.split() for line in Path("program.obj").read_text().splitlines() if line]
    points = np.array([words[1:4] for words in lines if words[0] == "v"], float)
    triangles = np.array([[word.split("/")[0] for word in words[1:]] for words in lines if words[0] == "f"], int) - 1
    assert points.shape == surface.points.shape
    assert np.allclose(points[triangles], surface.points[surface.triangles], atol=1e-3)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", ">f4", ">i2", "longdouble"])
def test_types_do_not_matter(lump, dtype):
    assert_same(surface_of(lump.astype(dtype)), surface_of(lump))


def test_layouts_do_not_matter(lump):
    records = np.zeros(lump.shape, [("flag", "u1"), ("value", "f8")])
    records["value"] = lump
    ghosted = np.pad(lump, 2, constant_values=np.nan)[2:-2, 2:-2, 2:-2]
    plain = surface_of(lump)
    for array in (np.asfortranarray(lump), ghosted, lump[::-1].copy()[::-1], records["value"], lump.tolist()):
        assert_same(surface_of(array), plain)
    for dtype in ("f8", "f2"):
        assert_same(surface_of(lump.T.astype(dtype), axes="xyz"), plain)
        assert_same(surface_of(lump.transpose(1, 2, 0).astype(dtype), axes="yxz"), plain)
    assert_same(surface_of(lump > 60, 0.5), surface_of((lump > 60).astype(float), 0.5))


def test_a_view_is_not_copied():
    ramp = np.broadcast_to(np.arange(200.0)[:, None, None], (200, 200, 200))
    tracemalloc.start()
    isowave.compress(ramp, -1, basis="cells")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < ramp.nbytes / 100


def test_masked_samples_are_missing(lump):
    mask = np.indices(lump.shape)[2] > 12
    surface = surface_of(np.ma.masked_array(lump.astype("i2"), mask))
    assert_same(surface, surface_of(np.where(mask, np.nan, lump)))
    assert surface.points[:, 0].max() == pytest.approx(12)


class Sliceable:
    """Like a dataset of h5py or zarr."""

    def __init__(self, array, give):
        self.shape, self.dtype, self.give = array.shape, array.dtype, give

    def __getitem__(self, box):
        return self.give(box)


def test_anything_that_slices(lump):
    assert_same(surface_of(Sliceable(lump, lambda box: lump[box]), brick=8), surface_of(lump, brick=8))
    with pytest.raises(ZeroDivisionError):
        surface_of(Sliceable(lump, lambda box: 1 / 0))
    with pytest.raises(isowave.UsageError, match="wrong shape"):
        surface_of(Sliceable(lump, lambda box: lump[box][1:]))


def test_a_sphere_faces_outwards_and_carries_its_height(ball):
    z = 2 * np.arange(27.0)
    heights = np.broadcast_to(z[:, None, None], ball.shape)
    surface = surface_of(ball, -10, basis="bicubic", z=z, attributes={"höhe": heights}, attribute_error=0.01)
    assert surface.points.dtype == np.float64 and surface.triangles.dtype == np.int64
    assert np.linalg.det(surface.points[surface.triangles]).sum() / 6 == pytest.approx(2 * 4 / 3 * np.pi * 1000, rel=0.02)
    assert np.abs(surface.attributes["höhe"] - surface.points[:, 2]).max() < 0.0101
    assert surface.info.attributes["höhe"].high == pytest.approx(46, abs=0.5)
    assert surface.info.bounds == (0, 0, 0, 30, 28, 52)
    assert 0 < surface.info.rms <= 0.05 and surface.info.basis == "bicubic"


def test_overviews_and_limits_on_triangles(ball):
    data = isowave.compress(ball, -12, basis="cells")
    halved = isowave.read(data, level=2)
    assert 0 < len(halved.triangles) < len(isowave.read(data).triangles) / 3
    assert_same(isowave.read(data, overview=1), halved)
    assert_same(isowave.read(data, max_triangles=len(halved.triangles)), halved)
    assert_same(isowave.read(data, max_triangles=len(halved.triangles) - 1), isowave.read(data, overview=2))
    with pytest.raises(isowave.UsageError, match="coarsest form"):
        isowave.read(data, max_triangles=1)


def test_levels_regions_and_prefixes(ball):
    data = isowave.compress(ball, -12, islands=0)
    whole = isowave.read(data)
    counts = [len(isowave.read(data, level=level).triangles) for level in range(whole.info.levels + 1)]
    assert len(counts) > 1 and counts == sorted(set(counts)) and counts[-1] == len(whole.triangles)
    assert_same(isowave.read(data, level=10**20), whole)

    data = isowave.compress(ball + np.sin(np.indices(ball.shape)[2] / 2), -11, islands=0)
    base = isowave.info(data)[0].base_bytes
    assert base < len(data)
    assert_same(isowave.read(data[:base], max_bytes=base), isowave.read(data, max_bytes=base))

    data = isowave.compress(ball, -12, brick=8, basis="cells")
    whole, corner = isowave.read(data), isowave.read(data, region=(20, 19, 18, 30, 30, 30))
    inside = {tuple(point) for point in whole.points if (point >= (20, 19, 18)).all()}
    assert inside and inside <= set(map(tuple, corner.points))
    assert len(corner.triangles) < len(whole.triangles) / 3
    assert isowave.read(data, region=[(90, 90, 90), (99, 99, 99)]).points.shape == (0, 3)


def test_axes_have_names_and_units(ball, program):
    def text(word):
        return struct.pack(f">i{-(-len(word) // 4) * 4}s", len(word), word.encode())

    axes = {"lev": "hPa", "lat": "degrees_north", "lon": "degrees_east"}
    variables = [(name, [k], unit, np.arange(2.0)) for k, (name, unit) in enumerate(axes.items())]
    variables.append(("T", [0, 1, 2], "K", np.arange(8.0)))
    head = b"CDF\1" + struct.pack(">3i", 0, 10, 3) + b"".join(text(name) + struct.pack(">i", 2) for name in axes)
    head += struct.pack(">4i", 0, 0, 11, 4)
    for k, (name, dimensions, unit, values) in enumerate(variables):
        head += text(name) + struct.pack(f">{len(dimensions) + 3}i", len(dimensions), *dimensions, 12, 1)
        head += text("units") + struct.pack(">i", 2) + text(unit) + struct.pack(">3i", 6, values.nbytes, 512 + 16 * k)
    Path("air.nc").write_bytes(head.ljust(512, b"\0") + b"".join(one[3].astype(">f8").tobytes() for one in variables))
    program("compress air.nc:T --iso 3.5 --basis cells -o air.isw")
    [air], [plain] = isowave.info("air.isw"), isowave.info(isowave.compress(ball, -12))
    assert list(zip(air.axis_names, air.axis_units, strict=True)) == list(axes.items())[::-1]
    assert (plain.axis_names, plain.axis_units) == (("x", "y", "z"), ("", "", ""))


def test_the_awkward_series(awkward_series, program):
    program("merge series/x.isw series/y.isw series/z.isw series/r0_9.isw series/r1_9.isw -o all.isw")
    listed = [(s.time, s.source, s.bounds[0] > 50, s.index) for s in isowave.info("all.isw") if s.isovalue == 0.25]
    assert listed == [(1, "a.h5", 0, 0), (2, "a.h5", 0, 1), (2, "a.h5", 1, 2), (3, "a.h5", 0, 3), (3, "b.h5", 0, 4)]


def test_choosing_in_a_series(ball, program):
    for n in range(3):
        isowave.write(f"{n}.isw", ball + n, [-4, -8], basis="cells", dataset="/fields/d", step=10 * n, time=n / 2)
    program("merge 2.isw 0.isw 1.isw -o all.isw")
    listed = [(s.step, s.time, s.index, s.isovalue) for s in isowave.info("all.isw")]
    assert sorted(listed) == [(10 * n, n / 2, n, iso) for n in range(3) for iso in (-8, -4)]
    for choice in (dict(step=10), dict(index=1), dict(time=0.6), dict(step=10, dataset="d")):
        assert radii(isowave.read("all.isw", iso=-8, **choice)).mean() == pytest.approx(9, abs=0.1)
    with pytest.raises(isowave.UsageError, match="2 surfaces could be meant; choose with iso="):
        isowave.read("all.isw", step=20)
    with pytest.raises(isowave.UsageError, match="all.isw: no surface has step=5; there are 0, 10, 20"):
        isowave.read("all.isw", step=5)
    with pytest.raises(isowave.UsageError, match="no surface has iso='p99'; there are"):
        isowave.read("all.isw", iso="p99")


def test_an_empty_surface(lump):
    surface = surface_of(lump, 1000, basis="bicubic", attributes={"a": lump})
    assert surface.points.shape == surface.triangles.shape == (0, 3) and surface.attributes["a"].shape == (0,)


def test_sources_and_lifetimes(lump):
    data = isowave.compress(lump, "p80", basis="cells")
    Path("ä b.isw").write_bytes(data)
    plain = pickle.loads(pickle.dumps(isowave.read(data)))
    for source in ("ä b.isw", Path("ä b.isw"), bytearray(data), memoryview(data), io.BytesIO(data)):
        assert_same(isowave.read(source), plain)
    column = isowave.read(data).points[:, 1]
    gc.collect()
    isowave.read(data).points[:] = 0
    assert np.array_equal(column, plain.points[:, 1])


@pytest.mark.parametrize(
    "change, words",
    [
        (dict(rsm=1), "unknown key 'rsm'; did you mean 'rms'"),
        (dict(rms=-1), "rms"),
        (dict(rms=object()), "not text"),
        (dict(basis="a\0b"), "not a line of text"),
        (dict(iso=float("nan")), "isovalues"),
        (dict(iso=None), "isovalues"),
        (dict(iso=[]), "isovalues"),
        (dict(isovalues=[1, 2]), "twice"),
        (dict(array=None), "3 dimensions"),
        (dict(array=np.zeros((4, 4))), r"shape \(4, 4\)"),
        (dict(array=np.zeros((4, 0, 4))), "at least 2"),
        (dict(array=np.zeros((4, 4, 4), complex)), "real numbers"),
        (dict(axes="xxz"), "order of x, y and z"),
        (dict(x=[0, 1, 2]), "3 coordinates for 23 samples"),
        (dict(y=np.zeros((2, 2))), "shape"),
        (dict(attributes=["T"]), "dict"),
        (dict(attributes={"T": np.zeros((2, 3, 4))}), "T has 4 x 3 x 2"),
    ],
)
def test_misuse_in_compressing(lump, change, words):
    with pytest.raises(isowave.UsageError, match=words):
        isowave.compress(**{"array": lump, "iso": 60.5, **change})


def test_bad_files_and_misuse_in_reading(lump):
    data = isowave.compress(lump, 60.5, basis="cells")
    for wrong in (dict(level=-1), dict(max_bytes=0), dict(region=(1, 2, 3)), dict(region=[np.nan] * 6), dict(position=1)):
        with pytest.raises(isowave.UsageError):
            isowave.read(data, **wrong)
    with pytest.raises(TypeError):
        isowave.read(None)
    with pytest.raises(FileNotFoundError, match="absent.isw"):
        isowave.read("absent.isw")
    with pytest.raises(isowave.OutputError, match="no/folder.isw"):
        isowave.write("no/folder.isw", lump, 60.5)
    Path("cut.isw").write_bytes(data[:-5])
    with pytest.raises(isowave.TruncatedError, match="cut.isw"):
        isowave.read("cut.isw")
    with pytest.raises(isowave.CorruptError):
        isowave.read(data[:-5] + bytes([data[-5] ^ 1]) + data[-4:])
    for size in range(0, len(data), 7):
        with pytest.raises(isowave.InputError):
            isowave.read(data[:size])


def test_threads_work_at_once(lump):
    def work(n):
        return surface_of(lump, 40.5 + 10 * n, basis="bicubic" if n % 2 else "cells", threads=n % 3 + 1)

    with ThreadPoolExecutor(4) as pool:
        for n, surface in enumerate(list(pool.map(work, range(4)))):
            assert_same(surface, work(n))


def test_a_forked_process_compresses_too(lump):
    """A process that forks with a live OpenMP team hangs in its next one."""
    settings = dict(basis="cells", brick=8, threads=2)
    data = isowave.compress(lump, 60.5, **settings)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(isowave.compress, (lump, 60.5), settings).get(60) == data


def test_progress_is_told_and_can_stop_the_work(lump):
    seen = []
    isowave.compress(lump, 60.5, basis="cells", brick=8, progress=lambda *pair: seen.append(pair))
    assert len(seen) > 1 and seen[-1][0] == seen[-1][1]
    with pytest.raises(ZeroDivisionError):
        isowave.write("never.isw", lump, 60.5, brick=8, progress=lambda *_: 1 / 0)
    assert os.listdir() == []


def test_ctrl_c_stops_the_work(ball):
    seen = []

    def interrupt(done, total):
        if not seen:
            os.kill(os.getpid(), signal.SIGINT)
        seen.append(total)
        time.sleep(0.2)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
    try:
        with pytest.raises(KeyboardInterrupt):
            isowave.write("never.isw", ball, -12, basis="cells", brick=8, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(seen) < seen[0] and os.listdir() == []


@pytest.mark.parametrize("started", [False, True])
def test_ctrl_c_while_the_thread_starts_stops_the_work(ball, monkeypatch, started):
    start, threads = threading.Thread.start, []

    def interrupted(thread):
        threads.append(thread)
        if started:
            start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        isowave.write("never.isw", ball, -12, basis="cells", brick=8, progress=lambda *_: time.sleep(0.02))
    if not started:
        start(threads[0])
    threads[0].join()
    assert os.listdir() == []


def test_the_version_is_the_programs():
    assert subprocess.check_output([os.environ["ISOWAVE"], "--version"], text=True).split()[1] == isowave.__version__


def test_to_pyvista(ball):
    pytest.importorskip("pyvista")
    mesh = isowave.to_pyvista(surface_of(ball, -10, attributes={"d": ball}, time=2.5))
    assert mesh.is_all_triangles and mesh.n_open_edges == 0
    assert mesh.area == pytest.approx(400 * np.pi, rel=0.02)
    assert np.allclose(mesh.point_data["d"], -10, atol=0.5) and mesh.field_data["time"] == [2.5]
    assert surface_of(ball, 5).to_pyvista().n_points == 0


def test_to_pyvista_without_it(lump, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvista", None)
    with pytest.raises(ImportError, match="needs the package pyvista"):
        surface_of(lump).to_pyvista()


@pytest.mark.parametrize("in_memory", [False, True])
def test_a_series_is_listed_once_and_again_when_it_changes(ball, in_memory, monkeypatch):
    listed = []
    describe = isowave._listing.describe
    monkeypatch.setattr(isowave._listing, "describe", lambda *words: listed.append(1) or describe(*words))
    for step in 1, 2:
        radii = [3 + r / 4 for r in range(20)]
        data = isowave.compress(ball, [-r for r in radii], basis="cells", step=step)
        Path("a.isw").write_bytes(data)
        time.sleep(0.05)
        source = data if in_memory else "a.isw"
        listed.clear()
        for radius in radii:
            surface = isowave.read(source, iso=-radius, step=step)
            assert np.linalg.norm(surface.points - (15, 14, 13), axis=1).mean() == pytest.approx(radius, abs=0.1)
        assert len(listed) == len(radii)


@pytest.mark.parametrize("axes", ["zyx", "xyz"])
def test_a_curved_grid_has_arrays_of_coordinates(axes):
    k, j, i = np.mgrid[:12, :16, :20] * 1.0
    height = k + 2 * np.sin(i / 3) * np.cos(j / 4)
    turn = np.transpose if axes == "xyz" else np.asarray
    surface = surface_of(turn(height), 5.5, axes=axes, x=turn(2 * i[:1]), z=turn(height.astype("f4")), max_error=0.05)
    assert np.abs(surface.points[:, 2] - 5.5).max() < 0.06
    assert np.allclose(surface.points[:, :2].max(axis=0), (38, 15), atol=0.01)


def test_a_view_chooses_the_levels(ball):
    isowave.write("ball.isw", ball, -12, basis="cells", brick=8)
    whole = len(isowave.read("ball.isw").triangles)
    camera = np.diag([1 / 40, 1 / 40, 0, 1])
    assert len(isowave.read("ball.isw", camera=camera).triangles) == whole
    assert 0 < len(isowave.read("ball.isw", camera=camera, picture_size=(16, 16)).triangles) < whole / 8
    assert 1500 < len(isowave.read("ball.isw", triangle_budget=2500).triangles) < 3500 < whole
    with pytest.raises(isowave.UsageError, match="4 x 4"):
        isowave.read("ball.isw", camera=camera[:3])


def test_threads_give_one_mesh_and_normals_need_no_order(ball):
    data = isowave.compress(ball, -12, basis="cells", brick=8)
    alone, shared = (isowave.read(data, threads=count) for count in (1, 3))
    assert np.array_equal(alone.points, shared.points) and np.array_equal(alone.triangles, shared.triangles)
    with pytest.raises(isowave.UsageError, match="threads"):
        isowave.read(data, threads=0)
    shared.triangles = np.random.default_rng(1).permutation(np.tile(shared.triangles, (3, 1)))
    outwards = alone.points - alone.points.mean(axis=0)
    assert np.allclose(alone.normals, shared.normals) and (np.sum(alone.normals * outwards, axis=1) > 11).all()
