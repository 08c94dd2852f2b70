"""Times isosurfaces through each interface, on a tiny, a usual and a tenfold field, beside a peer or the program."""

import os
import re
import shutil
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
import peers
from program import Bench, Failure, Field, run, table
from scipy import ndimage
from speed import machine

HERE = Path(__file__).resolve().parent
SIZES = {"Tiny": (16, 16, 16), "Usual": (129, 129, 129), "Tenfold": (641, 257, 129)}
STEPS = {"Tiny": 2, "Usual": 30, "Tenfold": 300}
STEP_SIZE = (24, 24, 24)

# Each is run in the folder of one size, in this order.
COMMANDS = {
    "cells": "compress fields.h5:f --iso 1 --basis cells --force -o cells.isw",
    "compress": "compress fields.h5:f --iso 1 --force -o auto.isw",
    "wavelets": "compress fields.h5:f --iso 1 --basis bicubic --force -o wavelets.isw",
    "painted": "compress fields.h5:f --iso 1 --basis cells --attribute g --components --force -o painted.isw",
    "contour": "contour fields.h5:f --iso 1 -o contour.ply",
    "sum": "contour fields.h5:=f+g/8 --iso 1 -o contour.ply",
    "curvature": "contour fields.h5:=f+curvature(f)/1e4 --iso 1 -o contour.ply",
    **{kind: f"decode cells.isw -o mesh.{kind}" for kind in ("ply", "obj", "stl", "vtp", "vtkhdf", "glb")},
    "unwavelets": "decode wavelets.isw -o other.ply",
    "unpainted": "decode painted.isw -o other.ply",
    "labels": "decode painted.isw --label -o other.ply",
    "region": "decode cells.isw --region 0,0,0,60,60,60 -o other.ply",
    "overview": "decode cells.isw --overview 2 -o other.ply",
    "checksums": "verify cells.isw",
    "verify": "verify cells.isw --against fields.h5",
    "info": "info cells.isw",
    "values": "info fields.h5:f --histogram",
    "components": "stats painted.isw --components",
    "histogram": "stats painted.isw --histogram g",
    "render": "render cells.isw -o picture.png",
    "view": "view cells.isw -o page.html",
    "step": "compress steps/0.h5:f --iso 1 --components --force -o step.isw",
    "run": "run job.ini --force",
    "again": "run job.ini",
    "listed": "run job.ini --verified-list verified.txt",
    "merge": "merge out/*.isw --force -o series.isw",
    "tracks": "stats series.isw --track",
    "series": "decode series.isw -o series.vtkhdf",
}
JOB = "[input]\nfiles = steps/*.h5\ndataset = f\n[contour]\nisovalues = 1\n[output]\npath = out/{stem}.isw\ncomponents = yes\n"

# What is shown, its timing, and the timing that it is set beside.
ROWS = [
    ("`compress`", "compress", "chain"),
    ("`compress --basis cells`", "cells", "chain"),
    ("`compress --basis bicubic`", "wavelets", "chain"),
    ("`compress` with an attribute and components", "painted", "cells"),
    ("`contour`", "contour", "vtk"),
    ("`contour` of a sum of two fields", "sum", "contour"),
    ("`contour` of a formula with `curvature`", "curvature", "contour"),
    ("`decode` to PLY", "ply", "draco"),
    ("`decode` of wavelets", "unwavelets", "draco"),
    ("`decode` to OBJ", "obj", "ply"),
    ("`decode` to the slowest binary format", "binary", "ply"),
    ("`decode` with an attribute", "unpainted", "ply"),
    ("`decode --label`", "labels", "unpainted"),
    ("`decode --region` within one brick", "region", "ply"),
    ("`decode --overview 2`", "overview", "ply"),
    ("`info`", "info", "ply"),
    ("`verify`", "checksums", "ply"),
    ("`verify --against`", "verify", "cells"),
    ("`info --histogram` of the field", "values", "python histogram"),
    ("`stats --components`", "components", "ply"),
    ("`stats --histogram`", "histogram", "ply"),
    ("`render`", "render", "ply"),
    ("`view`", "view", "ply"),
    ("`serve`, until it has sent the page", "serve", "ply"),
    ("The page, until it is drawn", "page", "ply"),
    ("`run`", "run", "steps"),
    ("`run` with nothing to do", "again", "run"),
    ("`run --verified-list`", "listed", "run"),
    ("`merge`", "merge", "run"),
    ("`stats --track`", "tracks", "run"),
    ("`decode` of the series", "series", "run"),
    ("C: write", "c write", "cells"),
    ("C: read", "c read", "ply"),
    ("Fortran: write every other double, within ghosts", "fortran write", "cells"),
    ("Fortran: read", "fortran read", "ply"),
    ("Python: `import`", "python import", "python numpy"),
    ("Python: `write`", "python write", "cells"),
    ("Python: `compress` of a transposed array", "python transposed", "cells"),
    ("Python: `compress` of an h5py dataset", "python sliced", "cells"),
    ("Python: `read`", "python read", "ply"),
    ("Python: `normals`", "python normals", "ply"),
    ("Python: `stats`", "python stats", "components"),
    ("ParaView: read", "paraview read", "paraview vtp"),
]
PEERS = {
    "chain": "the chain",
    "vtk": "reading and VTK",
    "draco": "Draco's decoder",
    "steps": "`compress` for each step",
    "python histogram": "h5py and NumPy",
    "python numpy": "importing NumPy",
    "paraview vtp": "reading the `.vtp`",
}


def lumps(size: tuple[int, ...], seed: int) -> np.ndarray:
    """Smoothed noise, of which a sixth lies above 1."""
    smooth = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(size[::-1], np.float32), 5, truncate=3)
    return (smooth - smooth.mean()) / smooth.std()


def write_inputs(size: tuple[int, ...], steps: int) -> None:
    field = lumps(size, 1)
    field.tofile("field.raw")
    with h5py.File("fields.h5", "w") as file:
        file["f"], file["g"] = field, field[::-1, ::-1]
    Path("job.ini").write_text(JOB)
    Path("steps").mkdir()
    flow = lumps((*STEP_SIZE[:2], STEP_SIZE[2] + steps), 2)
    for step in range(steps):
        with h5py.File(f"steps/{step}.h5", "w") as file:
            file["f"] = flow[step : step + STEP_SIZE[2]]


def seconds_to_serve(program: Path) -> float:
    start = time.perf_counter()
    command = [str(program), "serve", "cells.isw", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1\S+", server.stdout.readline() if server.stdout else "")
            if not address:
                raise Failure("`serve` gave no address")
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address[0]).read()
            return time.perf_counter() - start
        finally:
            server.terminate()


def install(bench: Bench) -> dict[str, list[object]]:
    """The command of each caller that can run here."""
    prefix, callers = bench.scratch / "prefix", Path(shutil.copytree(HERE / "callers", bench.scratch / "callers"))
    run("cmake", "--install", bench.build, "--prefix", prefix)
    shared, libraries = prefix / "share/isowave", next(prefix.rglob("libisowave.so")).parent
    os.environ.update(PYTHONPATH=f"{shared}/python:{callers}", PV_PLUGIN_PATH=f"{shared}/paraview")
    linking = ["-O2", f"-I{prefix}/include", f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-lisowave", "-o"]
    run("cc", callers / "call.c", *linking, prefix / "c")
    commands: dict[str, list[object]] = {"c": [prefix / "c"], "python": [sys.executable, callers / "call.py"]}
    if shutil.which("gfortran"):
        run("gfortran", f"-J{prefix}", shared / "fortran/isowave.f90", callers / "call.f90", *linking, prefix / "fortran")
        commands["fortran"] = [prefix / "fortran"]
    if shutil.which("pvpython"):
        commands["paraview"] = ["pvpython", callers / "call_paraview.py"]
    return commands


def timings(text: str, busy: bool) -> dict[str, float]:
    return {name: float(cpu if busy else wall) for name, wall, cpu in re.findall(r"^timed (\S+) +(\S+) +(\S+)", text, re.M)}


def one_round(bench: Bench, callers: dict[str, list[object]], size: tuple[int, ...], steps: int, busy: bool) -> dict[str, float]:
    seconds = {}
    for name, command in COMMANDS.items():
        done = bench.isowave(*(path for word in command.split() for path in (Path().glob(word) if "*" in word else [word])))
        seconds[name] = done.busy if busy else done.wall
    for caller, words in callers.items():
        seconds |= {f"{caller} {name}": value for name, value in timings(run(*words, *size).text, busy).items()}
    seconds["binary"] = max(seconds[kind] for kind in ("stl", "vtp", "vtkhdf", "glb"))
    links = peers.seconds(Field(Path("fields.h5"), "f", 1))
    seconds |= {"draco": links.pop("decode"), "vtk": links["read"] + links["contour"], "chain": sum(links.values())}
    return seconds | {"steps": steps * seconds["step"], "serve": seconds_to_serve(bench.build / "isowave")}


def page_seconds(pages: list[Path]) -> list[float]:
    try:
        return list(timings(run("node", HERE.parent / "view/opening.js", *pages).text, False).values())
    except (Failure, OSError):
        print("the page is not timed; it needs Chromium and `npm ci`", file=sys.stderr)
        return []


def cell(seconds: dict[str, float], name: str, beside: str) -> str:
    milliseconds, ratio = 1000 * seconds[name], seconds[name] / seconds[beside]
    return f"{milliseconds:,.{int(milliseconds < 10)}f} ({ratio:.{2 if ratio < 1 else 1}f})"


def report(bench: Bench, busy: bool) -> Iterator[str]:
    bench.build = bench.build.resolve()
    callers, columns, home = install(bench), [], Path.cwd()
    for title, whole in SIZES.items():
        size, steps = tuple(max((side - 1) // bench.shrink + 1, 16) for side in whole), max(STEPS[title] // bench.shrink, 2)
        (bench.scratch / title).mkdir()
        os.chdir(bench.scratch / title)
        write_inputs(size, steps)
        rounds = [one_round(bench, callers, size, steps, busy) for _ in range(1 if title == "Tenfold" else bench.rounds)]
        columns.append({name: min(each[name] for each in rounds) for name in rounds[0]})
    os.chdir(home)
    for column, seconds in zip(columns, page_seconds([bench.scratch / title / "page.html" for title in SIZES])):
        column["page"] = seconds
    names = {name: shown for shown, name, _ in ROWS} | PEERS | {"ply": "`decode`", "cells": "`compress` by cells"}
    clock = "Processor" if busy else "Wall"
    yield f"Measured on {machine()}. {clock} time in milliseconds, and in brackets over that of what it is set beside.\n"
    yield table(
        ["", "Beside", *SIZES],
        (
            [shown, names[beside], *(cell(column, name, beside) for column in columns)]
            for shown, name, beside in ROWS
            if name in columns[0]
        ),
    )
