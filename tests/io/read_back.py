"""Exports balls whose places, normals and values are known, and reads them back with other people's readers."""

import csv
import io
import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from readers import READERS, Mesh, Reader, ply_vertices, read, read_series
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("ISOWAVE", ROOT / "build/isowave")).resolve()
Z, Y, X = np.indices((16, 16, 16), dtype=np.float64)
DISTANCE = np.sqrt((X - 7.5) ** 2 + (Y - 7.5) ** 2 + (Z - 7.5) ** 2)
RADIUS, SLOPE, BOUND = 5.2, np.array([2, 3, -1]), 1e-4
BASES = ["bicubic", "bilinear", "cells"]
ENGINE = ROOT.parent / "shared/data/volumes/engine.h5"


def isowave(*words: str) -> str:
    result = subprocess.run([PROGRAM, *words], capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return result.stdout


def write_ball(path: str, radius: float = RADIUS, time: float | None = None, **others: np.ndarray) -> None:
    with h5py.File(path, "w") as file:
        for name, values in {"f": radius - DISTANCE, "g": 2 * X + 3 * Y - Z, **others}.items():
            file[name] = values
        if time is not None:
            file.attrs["time"] = time


def compress(*words: str, name: str = "ball") -> None:
    isowave("compress", f"{name}.h5:f", "--iso", "0", "--attribute", "g", "--attribute-error", str(BOUND), "--brick", "6",
            "-o", f"{name}.isw", *words)  # fmt: skip


def export(suffix: str, *words: str) -> tuple[Mesh, int, int]:
    """What VTK reads, and the vertices and triangles that the program says it wrote."""
    unturned = ("--up", "y") if suffix == ".glb" else ()
    said = isowave("decode", "ball.isw", *unturned, "-o", f"ball{suffix}", *words)
    vertices, triangles = map(int, re.findall(r"\d+", said))
    return read(Path(f"ball{suffix}")), vertices, triangles


def values_of(mesh: Mesh, suffix: str, name: str = "g") -> np.ndarray:
    if suffix == ".ply":
        return ply_vertices(Path("ball.ply"))[name]
    return mesh.arrays[f"_{name.upper()}" if suffix == ".glb" else name]


def volume(mesh: Mesh) -> float:
    return float(np.sum((mesh.corners()[:, 0] - mesh.points.mean(axis=0)) * mesh.face_normals()) / 6)


def mean_square_distance(source: Path, target: Path) -> float:
    """From seeded points, spread over the source by area."""
    mesh, random, count = read(source), np.random.default_rng(1), 20000
    areas = np.linalg.norm(mesh.face_normals(), axis=1)
    corners = mesh.points[mesh.triangles[random.choice(len(areas), count, p=areas / areas.sum())]]
    locator = vtkStaticCellLocator()
    locator.SetDataSet(Reader(target).parts()[0])
    locator.BuildLocator()
    total, square = 0.0, reference(0.0)
    for point in np.einsum("nk,nkc->nc", random.dirichlet([1, 1, 1], count), corners):
        locator.FindClosestPoint(point, [0, 0, 0], reference(0), reference(0), square)
        total += square.get()
    return total / count


class Exports(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, ROOT)
        os.chdir(folder.name)
        write_ball("ball.h5")

    def validate(self, *paths: str) -> None:
        self.assertEqual(subprocess.run(["node", ROOT / "tests/io/validate.js", *paths]).returncode, 0)

    def check_ball(self, suffix: str, origin: np.ndarray, spacing: np.ndarray) -> None:
        expected = export(".vtp")[0]
        mesh, vertices, triangles = export(suffix)
        self.assertEqual((len(mesh.triangles), triangles), (2 * vertices - 4,) * 2)
        self.assertEqual(len(mesh.points), 3 * triangles if suffix == ".stl" else vertices)
        assert_allclose(mesh.corners(), expected.corners(), rtol=0, atol=2e-5)
        cells = (mesh.points - origin) / spacing
        assert_allclose(np.linalg.norm(cells - 7.5, axis=1), RADIUS, atol=0.3)
        assert_allclose(volume(mesh), 4 / 3 * np.pi * RADIUS**3 * abs(spacing.prod()), rtol=0.05)
        if suffix != ".stl":
            sums = np.zeros_like(mesh.points)
            np.add.at(sums, mesh.triangles, mesh.face_normals()[:, None])
            assert mesh.normals is not None
            assert_allclose(mesh.normals, sums / np.linalg.norm(sums, axis=1, keepdims=True), atol=1e-3)
        if suffix not in (".stl", ".obj"):
            assert_allclose(values_of(mesh, suffix), cells @ SLOPE, rtol=0, atol=BOUND)

    def test_every_format_holds_the_ball_of_every_basis(self) -> None:
        for basis in BASES:
            compress("--basis", basis)
            for suffix in READERS:
                with self.subTest(basis=basis, suffix=suffix):
                    self.check_ball(suffix, np.zeros(3), np.ones(3))
            self.validate("ball.glb")

    def test_a_mirrored_grid_still_faces_outwards(self) -> None:
        compress("--origin", "3,-2,1", "--spacing", "0.5,-1,2")
        for suffix in READERS:
            with self.subTest(suffix=suffix):
                self.check_ball(suffix, np.array([3, -2, 1]), np.array([0.5, -1, 2]))

    def test_a_far_origin_keeps_its_digits(self) -> None:
        compress("--basis", "cells")
        near = export(".vtp")[0].points
        compress("--basis", "cells", "--origin", "5e5,4e6,0", "--spacing", "0.01,0.01,0.01")
        for suffix in READERS.keys() - {".stl"}:
            with self.subTest(suffix=suffix):
                points = export(suffix)[0].points
                if suffix == ".ply":
                    points = np.stack([ply_vertices(Path("ball.ply"))[axis] for axis in "xyz"], axis=1)
                assert_allclose(points - [5e5, 4e6, 0], 0.01 * near, rtol=0, atol=1e-6)
                self.assertEqual(len(np.unique(points, axis=0)), 528)
        self.validate("ball.glb")

    def test_gltf_turns_the_upward_axis_to_y(self) -> None:
        compress("--origin", "100,200,300")
        x, y, z = export(".vtp")[0].points.T
        for up, turned in {"z": [x, z, -y], "x": [-y, x, z]}.items():
            isowave("decode", "ball.isw", "--up", up, "-o", f"{up}.glb")
            assert_allclose(read(Path(f"{up}.glb")).points.T, turned, atol=1e-3)
        self.validate("z.glb", "x.glb")

    def test_colours_run_from_violet_to_yellow(self) -> None:
        compress()
        mesh = export(".ply", "--color", "g", "--range", "20,40")[0]
        values, colours = mesh.points @ SLOPE, mesh.arrays["RGB"]
        assert_array_equal(np.unique(colours[values < 19.9], axis=0), [[68, 1, 84]])
        assert_array_equal(np.unique(colours[values > 40.1], axis=0), [[253, 231, 37]])
        linear = export(".glb", "--color", "g", "--range", "20,40")[0].arrays["COLOR_0"][:, :3]
        assert_allclose(linear, (colours / 255) ** 2.2, atol=0.01)
        self.validate("ball.glb")

    def test_missing_values_stay_missing(self) -> None:
        write_ball("ball.h5", g=np.where(X < 8, np.nan, Y))
        compress()
        for suffix in (".ply", ".vtp", ".vtkhdf", ".glb"):
            mesh = export(suffix)[0]
            values = values_of(mesh, suffix)
            missing = values == np.finfo(np.float32).min if suffix == ".glb" else np.isnan(values)
            self.assertTrue(missing[mesh.points[:, 0] < 6.9].all() and not missing[mesh.points[:, 0] > 7.1].any())
        self.validate("ball.glb")

    def test_an_empty_surface_is_a_valid_file(self) -> None:
        write_ball("ball.h5", radius=-1)
        compress()
        for suffix in READERS:
            with self.subTest(suffix=suffix):
                mesh, *counts = export(suffix)
                self.assertEqual([len(mesh.points), *counts], [0, 0, 0])
        self.validate("ball.glb")

    def test_a_series_keeps_its_times_and_its_empty_steps(self) -> None:
        radii = {-1: -1, 0.1: RADIUS, 1 / 3: -1, 2.5e7: 3, 3e7: -1}
        for name, (time, radius) in zip("ecabd", radii.items()):
            write_ball(f"{name}.h5", radius, time)
            compress(name=name)
        for path in (Path('R&D <"é">.pvd'), Path("all.vtkhdf")):
            isowave("decode", "a.isw", "b.isw", "c.isw", "d.isw", "e.isw", "-o", str(path))
            steps = read_series(path)
            self.assertEqual(list(steps), list(radii))
            for name, mesh in zip("ecabd", steps.values()):
                isowave("decode", f"{name}.isw", "-o", "alone.vtp")
                assert_array_equal(mesh.corners(), read(Path("alone.vtp")).corners())
                self.assertEqual(len(mesh.points) == 0, name not in "bc")
                assert_allclose(mesh.arrays.get("g", []), mesh.points @ SLOPE, rtol=0, atol=BOUND)

    def test_isovalues_share_their_step(self) -> None:
        for time in (1, 2):
            write_ball(f"{time}.h5", 4 + time, time)
            isowave("compress", f"{time}.h5:f", "--iso", "0, 2, 9", "-o", f"{time}_{{iso}}.isw")
        isowave("merge", *map(str, Path().glob("*.isw")), "-o", "all.isw")
        for path in (Path("all.pvd"), Path("all.vtkhdf")):
            isowave("decode", "all.isw", "-o", str(path))
            steps = read_series(path)
            self.assertEqual(list(steps), [1, 2])
            for step, mesh in steps.items():
                radii = np.linalg.norm(mesh.corners() - 7.5, axis=2)
                self.assertEqual(len(mesh.triangles), 2 * len(mesh.points) - 8)
                assert_allclose(np.abs(radii - (3 + step)), 1, atol=0.3)
                if path.suffix == ".vtkhdf":
                    assert_allclose(mesh.arrays["isovalue"][mesh.triangles], 4 + step - radii, atol=0.3)

    def test_a_surface_that_appears_later_is_kept(self) -> None:
        for time, radius in enumerate((-1, 2.2, 6, 2.2, 5)):
            write_ball(f"{time}.h5", radius, time)
            isowave("compress", f"{time}.h5:f", "--iso", "0, 2.5", "-o", f"{time}_{{iso}}.isw")
        for first in (0, 1):
            isowave("decode", *map(str, Path().glob(f"[{first}-4]_*.isw")), "-o", "all.vtkhdf")
            steps = read_series(Path("all.vtkhdf")).values()
            balls = [(2 * len(mesh.points) - len(mesh.triangles)) / 4 for mesh in steps]
            self.assertEqual(balls, [0, 1, 2, 1, 2][first:])
            self.assertEqual([len(np.unique(mesh.triangles)) for mesh in steps], [len(mesh.points) for mesh in steps])

    def test_files_that_record_no_step_keep_their_isovalues_together(self) -> None:
        for number, radius in ((1, 4), (2, 5), (10, 6)):
            write_ball("ball.h5", radius)
            isowave("compress", "ball.h5:f", "--iso", "0, 2", "-o", f"{number}_{{iso}}.isw")
        isowave("decode", *sorted(map(str, Path().glob("*.isw"))), "-o", "all.vtkhdf")
        radii = [np.linalg.norm(mesh.points - 7.5, axis=1) for mesh in read_series(Path("all.vtkhdf")).values()]
        assert_allclose([(one.min(), one.max()) for one in radii], [(2, 4), (3, 5), (4, 6)], atol=0.4)

    def test_blocks_of_one_domain_share_their_step(self) -> None:
        for time in (3, 5):
            write_ball("ball.h5", RADIUS, time)
            for x in (0, 15):
                isowave("compress", "ball.h5:f", "--iso", "0", "--origin", f"{x},0,0", "-o", f"{time}_{x}.isw")
        for path in (Path("all.pvd"), Path("all.vtkhdf")):
            isowave("decode", *map(str, Path().glob("*.isw")), "-o", str(path))
            widths = {time: np.ptp(mesh.points[:, 0]) for time, mesh in read_series(path).items()}
            self.assertEqual(list(widths), [3, 5])
            assert_allclose(list(widths.values()), 15 + 2 * RADIUS, atol=0.5)

    def test_names_stay_text(self) -> None:
        name, surface = "<b a='1'>&amp;\"\\ρ]]>", '=1+"<i>'
        write_ball("ball.h5", RADIUS, None, **{name: X, surface: RADIUS - DISTANCE, "x": Y, "Normals": Z})
        carried = [word for one in (name, "x", "Normals") for word in ("--attribute", one)]
        isowave("compress", f"ball.h5:{surface}", "--iso", "0", *carried, "--attribute-error", "0.01", "-o", "ball.isw")
        for suffix in (".vtp", ".vtkhdf"):
            mesh = export(suffix)[0]
            assert_allclose([mesh.arrays[one] for one in (name, "x", "Normals_")], mesh.points.T, atol=0.01)
        points = export(".ply")[0].points
        assert_allclose(ply_vertices(Path("ball.ply"))["x_"], points[:, 1], atol=0.01)
        export(".glb")
        self.validate("ball.glb")
        glb = Path("ball.glb").read_bytes()
        document = json.loads(glb[20 : 20 + int.from_bytes(glb[12:16], "little")])
        self.assertIn(name, [accessor.get("name") for accessor in document["accessors"]])
        self.assertIn(json.dumps(name)[1:-1], json.dumps(json.loads(isowave("info", "ball.isw", "--json"))))
        self.assertEqual(next(csv.DictReader(io.StringIO(isowave("stats", "ball.isw"))))["dataset"][1:], surface)

    @unittest.skipUnless(ENGINE.exists(), f"there is no {ENGINE}")
    def test_more_bytes_of_the_engine_come_nearer(self) -> None:
        isowave("compress", str(ENGINE), "--iso", "80.5", "-o", "full.isw")
        isowave("decode", "full.isw", "-o", "full.vtp")
        whole, cut, full, before = Path("full.isw").read_bytes(), Path("cut.vtp"), Path("full.vtp"), np.inf
        for percent in (75, 85, 95):
            size = Path("cut.isw").write_bytes(whole[: len(whole) * percent // 100])
            isowave("decode", "cut.isw", "--bytes", str(size), "-o", str(cut))
            rms = np.sqrt((mean_square_distance(cut, full) + mean_square_distance(full, cut)) / 2)
            print(f"engine: {percent} % of {len(whole)} bytes lie at an RMS of {rms:.3f} cells from the whole")
            self.assertLess(rms, before)
            before = rms

    def test_the_validator_can_fail(self) -> None:
        compress()
        export(".glb")
        Path("bad.glb").write_bytes(Path("ball.glb").read_bytes()[:-4] + b"\xff\xff\xff\x7f")
        result = subprocess.run(["node", ROOT / "tests/io/validate.js", "bad.glb"], capture_output=True, text=True)
        self.assertEqual(result.returncode, 1)
        self.assertIn("ACCESSOR_INDEX_OOB", result.stderr)


if __name__ == "__main__":
    unittest.main()
