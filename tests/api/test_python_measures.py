"""The tables, labels, normals and pictures of the installed Python package."""

import io
import json
import os
import pickle
import resource
import subprocess
from pathlib import Path

import isowave
import numpy as np
import pandas as pd
import pytest

Z, Y, X = np.indices((20, 20, 32))
NAME = 'mag(u,"v")'


def drops(step, **settings):
    """The small one sinks past the large one, and a third appears at step 2."""
    balls = [(5, 9, 14 - 5 * step, 2.5), (16, 9, 10, 4), *[(26, 14, 15, 1.5)] * (step == 2)]
    field = np.max([r - np.sqrt((X - x) ** 2 + (Y - y) ** 2 + (Z - z) ** 2) for x, y, z, r in balls], axis=0)
    return isowave.compress(field, 0, attributes={NAME: 300.0 + X}, time=step / 2, **{"components": True, **settings})


@pytest.fixture
def series():
    paths = [Path(f"{step}.isw") for step in range(3)]
    for step, path in enumerate(paths):
        path.write_bytes(drops(step))
    return paths


@pytest.mark.parametrize(
    ("flags", "make"),
    [
        ([], isowave.stats),
        (["--components"], lambda paths: isowave.stats(paths, components=True)),
        (["--track"], lambda paths: isowave.stats(reversed(paths), track=True)),
        (["--histogram", NAME, "--bins", "5"], lambda paths: isowave.histogram(paths, NAME, bins=5)),
        (
            ["--histogram", "volume", "--log", "--range", "1,999"],
            lambda paths: isowave.histogram(paths, "volume", log=True, range=(1, 999)),
        ),
    ],
)
def test_tables_are_the_programs(series, flags, make):
    def printed(*more):
        return subprocess.run([os.environ["ISOWAVE"], "stats", *series, *flags, *more], check=True, capture_output=True).stdout

    frame = pd.DataFrame(make(series))
    assert [*pd.read_csv(io.BytesIO(printed())).columns] == [*frame.columns]
    pd.testing.assert_frame_equal(frame, pd.DataFrame(json.loads(printed("--json"))), check_dtype=False, rtol=1e-4, atol=1e-3)


def test_tracks(series):
    frame = pd.DataFrame(isowave.stats(series, track=True))
    small = frame[frame.track == 1]
    assert [*small.component] == [1, 1, 0] and frame.track.dtype == np.int64
    assert np.allclose(small.velocity_z, -10, atol=0.01) and np.allclose(small[f"mean_{NAME}"], 305, atol=0.01)
    assert [*frame[frame.origin == "birth"].time] == [1]


def test_any_source_and_many_files(series):
    with open(series[1], "rb") as file:
        assert [*isowave.histogram([series[0].read_bytes(), file, str(series[2])], NAME, bins=1)["time"]] == [0, 0.5, 1]
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (len(os.listdir("/dev/fd")) + 20, limits[1]))
    try:
        assert len(isowave.histogram(series * 20, NAME, bins=1)["area"]) == 60
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def test_no_rows():
    table = isowave.stats(isowave.compress(X, 99, components=True), track=True)
    assert len(pd.DataFrame(table)) == 0 and "parents" in table


def test_refusals(series):
    Path("bare.isw").write_bytes(drops(3, components=False))
    with pytest.raises(isowave.InputError, match=r"bare\.isw.*components"):
        isowave.stats([*series, "bare.isw"], components=True)
    with pytest.raises(isowave.InputError, match=r"bare\.isw.*components"):
        isowave.read("bare.isw", labels=True)
    for wrong in ({"name": "rho"}, {"name": NAME, "bins": 0}, {"name": NAME, "range": (2, 1)}):
        with pytest.raises(isowave.UsageError):
            isowave.histogram(series, **wrong)
    with pytest.raises(isowave.UsageError):
        isowave.stats([])


def test_labels_and_normals():
    data = drops(0, spacing=(-1, 1, 1))
    surface, table = isowave.read(data, labels=True), isowave.stats(data, components=True)
    rows = surface.attributes["component"].astype(int)
    outwards = surface.points - np.c_[table["centroid_x"], table["centroid_y"], table["centroid_z"]][rows]
    assert np.allclose((outwards * surface.normals).sum(axis=1), table["diameter"][rows] / 2, atol=0.4)
    assert np.allclose(np.linalg.norm(surface.normals, axis=1), 1)
    assert [*isowave.read(data).attributes] == [NAME]
    assert isowave.read(isowave.compress(X, 99)).normals.shape == (0, 3)


def test_a_notebook_gets_pictures_and_pages(series):
    for surface in (isowave.read(series[1], level=2), isowave.read(drops(0, dataset="q(u,v,w)"), labels=True)):
        assert pickle.loads(pickle.dumps(surface))._repr_png_().startswith(b"\x89PNG")
    assert (
        isowave.render(series, color="track", index=2, size=(64, 48), plain=True, camera=(-30, 20)).png[16:24]
        == b"\0\0\0@\0\0\0000"
    )
    assert isowave.view(series)._repr_html_().startswith('<iframe srcdoc="&lt;!')
    with pytest.raises(isowave.UsageError, match="colour|color"):
        isowave.render(series[0], colour="size")
