"""The installed ParaView plugin, which $ISOWAVE_PLUGIN names. `packaging/check paraview` runs this in pvpython."""

import os

import isowave
import numpy as np
import pytest
from isowave.paraview import follow
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy


@pytest.fixture(scope="module", autouse=True)
def plugin():
    simple.LoadPlugin(os.environ["ISOWAVE_PLUGIN"])


def mesh_at(reader, time):
    reader.UpdatePipeline(time)
    return reader.GetClientSideObject().GetOutputDataObject(0)


def radius_at(reader, time):
    return np.linalg.norm(vtk_to_numpy(mesh_at(reader, time).GetPoints().GetData()) - (15, 14, 13), axis=1).mean()


@pytest.mark.parametrize("merged", [False, True])
@pytest.mark.parametrize("key, times", [("time", [-0.5, 0, 2.25]), ("step", [10, 20, 40]), (None, [0, 1, 2])])
def test_a_series_has_its_times(ball, program, merged, key, times):
    paths = [f"ball_{n}.isw" for n in range(3)]
    for n, path in enumerate(paths):
        isowave.write(path, ball + n, -8, basis="cells", **({key: times[n]} if key else {}))
    if merged and key:
        program(f"merge {' '.join(paths)} -o all.isw")
        paths = ["all.isw"]
    reader = simple.OpenDataFile(paths)
    assert list(reader.TimestepValues) == times
    assert [radius_at(reader, time) for time in times] == pytest.approx([8, 9, 10], abs=0.1)


def test_the_blocks_of_ranks_are_shown_together(ball):
    for rank, part in enumerate((ball[:, :, :16], ball[:, :, 15:])):
        isowave.write(f"rank_{rank}.isw", part, -8, basis="cells", time=1, origin=(15 * rank, 0, 0))
    bounds = mesh_at(simple.OpenDataFile(["rank_0.isw", "rank_1.isw"]), 1).GetBounds()
    assert bounds[:2] == pytest.approx((7, 23), abs=0.2)


def test_the_awkward_series_shows_each_block_once(awkward_series):
    reader = simple.OpenDataFile(awkward_series)
    assert list(reader.TimestepValues) == [1, 2, 3]
    assert mesh_at(reader, 2).GetNumberOfCells() == sum(len(isowave.read(f"series/r{n}_9.isw").triangles) for n in (0, 1))


def test_levels_and_attributes(ball):
    isowave.write("ball.isw", ball, -12, attributes={"z": np.indices(ball.shape)[0]}, islands=0)
    reader = simple.OpenDataFile("ball.isw")
    counts = []
    for level in (None, 0):
        reader.Level = -1 if level is None else level
        mesh, surface = servermanager.Fetch(reader), isowave.read("ball.isw", level=level)
        assert np.array_equal(vtk_to_numpy(mesh.GetPoints().GetData()), surface.points)
        assert np.array_equal(vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()), surface.triangles.ravel())
        assert np.array_equal(vtk_to_numpy(mesh.GetPointData().GetArray("z")), surface.attributes["z"])
        counts.append(mesh.GetNumberOfCells())
    assert counts[0] > counts[1] > 0


def test_limits(ball):
    isowave.write("ball.isw", ball, -12, basis="cells", brick=16)
    reader = simple.OpenDataFile("ball.isw")
    base = isowave.info("ball.isw")[0].base_bytes
    for name, keyword, value, unlimited in (
        ("Overview", "overview", 1, 0),
        ("MaxTriangles", "max_triangles", 500, 0),
        ("MaxBytes", "max_bytes", base, 0),
        ("Region", "region", [0, 0, 0, 9, 9, 9], [0] * 6),
    ):
        setattr(reader, name, value)
        limited = servermanager.Fetch(reader).GetNumberOfCells()
        assert limited == len(isowave.read("ball.isw", **{keyword: value}).triangles)
        setattr(reader, name, unlimited)
        assert 0 < limited < servermanager.Fetch(reader).GetNumberOfCells()


def test_choosing_among_isovalues(ball):
    isowave.write("three.isw", ball, [-5, -9, 100], basis="cells", dataset="d")
    reader = simple.OpenDataFile("three.isw")
    assert set(vtk_to_numpy(mesh_at(reader, 0).GetCellData().GetArray("isovalue"))) == {-5, -9}
    reader.Surfaces = ["d = -5"]
    assert radius_at(reader, 0) == pytest.approx(5, abs=0.1)
    reader.Surfaces = ["d = 100"]
    assert mesh_at(reader, 0).GetNumberOfCells() == 0


def test_a_budget_of_triangles(ball):
    isowave.write("ball.isw", ball, -12, basis="cells", brick=8)
    reader = simple.OpenDataFile("ball.isw")
    reader.TriangleBudget = 2500
    assert 1500 < servermanager.Fetch(reader).GetNumberOfCells() < 3500 < len(isowave.read("ball.isw").triangles)


def test_it_follows_a_view(ball):
    isowave.write("ball.isw", ball, -12, basis="cells", brick=8)
    whole, reader = len(isowave.read("ball.isw").triangles), simple.OpenDataFile("ball.isw")
    view = simple.CreateRenderView(ViewSize=[200, 100], CameraParallelProjection=1)
    stop = follow(reader, view)
    simple.Show(reader, view)

    def seen(x, half_height, render=view.SMProxy.StillRender):
        view.CameraPosition, view.CameraFocalPoint, view.CameraParallelScale = (x, 14, 99), (x, 14, 13), half_height
        render()
        return reader.GetClientSideObject().GetOutputDataObject(0)

    assert seen(15, 20).GetNumberOfCells() == whole
    assert seen(15, 300, view.SMProxy.InteractiveRender).GetNumberOfCells() == whole
    assert 0 < seen(15, 300).GetNumberOfCells() < whole / 8
    assert seen(26, 0.5).GetBounds()[:2] == pytest.approx((23, 27), abs=0.2)
    stop()
    assert seen(26, 0.5).GetNumberOfCells() == whole


def test_labels_and_tracks():
    z, y, x = np.indices((20, 20, 24))
    for step in range(3):  # the small drop sinks past the large one, so that their rows swap
        drops = np.maximum(2 - np.hypot(np.hypot(x - 5, y - 9), z - 14 + 5 * step), 4 - np.hypot(np.hypot(x - 16, y - 9), z - 10))
        isowave.write(f"drops_{step}.isw", drops, 0, components=True, time=step, basis="cells")
    reader = simple.OpenDataFile([f"drops_{step}.isw" for step in range(3)])

    def of_small_drop(name, time):
        points = mesh_at(reader, time).GetPointData()
        (value,) = {
            points.GetArray(name).GetValue(p)
            for p in range(points.GetNumberOfTuples())
            if points.GetArray("size").GetValue(p) < 5
        }
        return value

    assert [of_small_drop("component", time) for time in (0, 2)] == [1, 0]
    reader.Tracks = 1
    assert [of_small_drop("track", time) for time in (0, 2)] == [1, 1]
    reader.Tracks = reader.Labels = 0
    assert not mesh_at(reader, 0).GetPointData().HasArray("component")
