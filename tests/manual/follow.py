"""Runs every command line of isowave in the README and the manual, on small stand-ins for the files that it names."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMAND = re.compile(r"^    ((?:(?:build/)?isowave|mpirun) (?:.*\\\n)*.*)", re.M)
ENVIRONMENT = {
    **os.environ,
    "PATH": f"{ROOT / 'build'}:{os.environ['PATH']}",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}

JOB = """
[input]
files = plt_01*.h5
dataset = density
attributes = speed
[contour]
isovalues = 0.5
[output]
path = surfaces/{stem}.isw
"""
CUBE = "".join(f"v {k & 1} {k >> 1 & 1} {k >> 2}\n" for k in range(8)) + "".join(
    f"f {face}\n" for face in ("1 3 4 2", "5 6 8 7", "1 2 6 5", "3 7 8 4", "1 5 7 3", "2 4 8 6")
)
PREPARATIONS = """
isowave run job.ini
isowave compress plt_0100.h5:density --iso 0.5 --attribute temperature -o surface.isw
isowave compress plt_0100.h5:temperature --iso 28 -o series.isw
cp surfaces/plt_0100.isw plumes_10.isw
cp surface.isw huge.isw
isowave pack plt_0100.h5:density -o density.isg
isowave render surface.isw --size 120x90 -o photo.png
isowave subdivide cube.obj --levels 3 -o part.stl
isowave subdivide cube.obj --levels 3 -o scan.ply
isowave subdivide cube.obj --levels 4 -o dense.obj
cp cube.obj ring.obj
"""


def shell(line, folder):
    done = subprocess.run(["bash", "-ec", line], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    return None if done.returncode == 0 else f"{line}\n{done.stderr}"


def save(path, attributes=None, **datasets):
    with h5py.File(path, "w") as file:
        file.update(datasets)
        file.attrs.update(attributes or {})


def write_fields(folder):
    z, y, x = np.mgrid[:14, :15, :16] - 6.8
    blob = np.exp(-(x * x + y * y + z * z) / 30)
    flow = {"u": -9 * y * blob, "v": 9 * x * blob, "w": 0 * z}
    for step in (100, 110):
        save(folder / f"plt_0{step}.h5", {"time": step / 2}, density=blob, temperature=25 + z, speed=x * x, **flow)
    save(folder / "plt_0040.h5", dens=blob)
    for name in ("mixing.h5", "tiled.h5"):
        save(folder / name, field=blob)
    save(folder / "hill.h5", cloud=blob, x=x, y=y, z=z + np.exp(-(x * x + y * y) / 9) * (7 - z) / 4)
    save(folder / "shell.h5", rho=np.broadcast_to(np.linspace(1, 3.1, 8), (16, 9, 8)))
    save(folder / "dem.h5", height=100 * blob[7])
    item = '<DataItem Dimensions="{}" Format="{}">{}</DataItem>'.format
    (folder / "out.xdmf").write_text(
        '<Xdmf><Domain><Grid><Time Value="12.5"/><Topology TopologyType="3DCoRectMesh" Dimensions="14 15 16"/>'
        f'<Geometry GeometryType="ORIGIN_DXDYDZ">{item(3, "XML", "0 0 0")}{item(3, "XML", "1 1 1")}</Geometry>'
        + "".join(f'<Attribute Name="{name}">{item("14 15 16", "HDF", f"plt_0100.h5:/{name}")}</Attribute>' for name in flow)
        + "</Grid></Domain></Xdmf>"
    )


def prepare(folder):
    write_fields(folder)
    for name in ("build", "configs"):
        (folder / name).symlink_to(ROOT / name)
    (folder / "job.ini").write_text(JOB)
    (folder / "cube.obj").write_text(CUBE)
    places = np.random.default_rng(1).random((1500, 2))
    np.savetxt(folder / "survey.csv", np.c_[places, np.sin(4 * places).sum(1)], delimiter=",", header="x,y,z", comments="")
    subprocess.run([sys.executable, "-B", ROOT / "examples/python/figures.py"], cwd=folder, check=True)
    if fault := shell(PREPARATIONS, folder):
        sys.exit(fault)
    points = [line[2:] for line in (folder / "dense.obj").read_text().splitlines(keepends=True) if line.startswith("v ")]
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    header = f"ply\nformat ascii 1.0\nelement vertex {len(points)}\n{properties}end_header\n"
    (folder / "points.ply").write_text(header + "".join(points))
    (folder / "fandisk.off").write_text("OFF\n4 4 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n")


def broken_links(page):
    for target in re.findall(r"\]\((?!http)([^) ]+)\)", re.sub(r"`[^`]*`|^    .*", "", page.read_text(), flags=re.M)):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor and path.exists() else []
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not path.exists() or (anchor and anchor not in anchors):
            yield f"the link {target} leads nowhere"


def main():
    faults, count = [], 0
    with tempfile.TemporaryDirectory() as scratch:
        stock = Path(scratch, "stock")
        stock.mkdir()
        prepare(stock)
        for place, page in enumerate(PAGES):
            folder = shutil.copytree(stock, Path(scratch, str(place)), symlinks=True)
            lines = COMMAND.findall(page.read_text())
            count += len(lines)
            found = [*broken_links(page), *(shell(line, folder) for line in lines)]
            faults += [f"{page.relative_to(ROOT)}: {fault}" for fault in found if fault]
    print(f"{count} commands ran")
    sys.exit("\n".join(faults) or count == 0)


if __name__ == "__main__":
    main()
