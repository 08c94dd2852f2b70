"""check-modules.py PROGRAM: an installed program finds each module that it loads at first use, and works with it.

The module for MPI needs ranks, and that for ADIOS2 is in no package, so they are checked elsewhere.
"""

import lzma
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

SIDE = 6
BALL = [(x - 2.5) ** 2 + (y - 2.5) ** 2 + (z - 2.5) ** 2 for z in range(SIDE) for y in range(SIDE) for x in range(SIDE)]
LITTLE, BIG = (struct.pack(f"{order}{len(BALL)}f", *BALL) for order in "<>")


def vtk(compressor: str, packed: bytes) -> bytes:
    extent = f"0 {SIDE - 1} " * 3
    head = (
        f'<VTKFile type="ImageData" byte_order="LittleEndian" compressor="vtk{compressor}DataCompressor">'
        f'<ImageData WholeExtent="{extent}" Origin="0 0 0" Spacing="1 1 1"><Piece Extent="{extent}"><PointData>'
        '<DataArray Name="f" type="Float32" format="appended" offset="0"/></PointData></Piece></ImageData>'
        '<AppendedData encoding="raw">_'
    )
    return head.encode() + struct.pack("<4I", 1, len(LITTLE), 0, len(packed)) + packed + b"</AppendedData></VTKFile>"


def lz4_literals(data: bytes) -> bytes:
    whole, rest = divmod(len(data) - 15, 255)
    return b"\xf0" + b"\xff" * whole + bytes([rest]) + data


def xdmf() -> bytes:
    item = '<DataItem Dimensions="{}" Format="XML">{}</DataItem>'.format
    shape = f"{SIDE} {SIDE} {SIDE}"
    return (
        f'<Xdmf><Domain><Grid><Topology TopologyType="3DCoRectMesh" Dimensions="{shape}"/>'
        f'<Geometry GeometryType="ORIGIN_DXDYDZ">{item(3, "0 0 0")}{item(3, "1 1 1")}</Geometry>'
        f'<Attribute Name="f"><DataItem Dimensions="{shape}" Format="Binary" Endian="Little" Precision="4">ball.raw'
        "</DataItem></Attribute></Grid></Domain></Xdmf>"
    ).encode()


def classic_netcdf() -> bytes:
    dimensions = struct.pack(">II", 10, 3) + b"".join(struct.pack(">I4sI", 1, name, SIDE) for name in (b"z", b"y", b"x"))
    variables = struct.pack(">III4s8I", 11, 1, 1, b"f", 3, 0, 1, 2, 0, 0, 5, len(BIG))
    head = b"CDF\1" + bytes(4) + dimensions + bytes(8) + variables
    return head + struct.pack(">I", len(head) + 4) + BIG


def check(program: Path, folder: Path) -> None:
    def run(words: str) -> None:
        subprocess.run([program, *words.split(), "--quiet"], cwd=folder, check=True)

    (folder / "ball.raw").write_bytes(LITTLE)
    raw = f"ball.raw --raw f32le --shape {SIDE},{SIDE},{SIDE}"
    run(f"contour {raw} --iso 4 -o wanted.ply")
    inputs = {
        "lzma.vti": vtk("LZMA", lzma.compress(LITTLE)),
        "lz4.vti": vtk("LZ4", lz4_literals(LITTLE)),
        "ball.xdmf": xdmf(),
        "ball.nc": classic_netcdf(),
    }
    for name, content in inputs.items():
        (folder / name).write_bytes(content)
        run(f"contour {name}:f --iso 4 -o found.ply")
        assert (folder / "found.ply").read_bytes() == (folder / "wanted.ply").read_bytes(), name

    run(f"compress {raw} --iso 4 -o ball.isw")
    for title in "ab":
        run(f"render ball.isw --size 400x300 --title {title} -o {title}.png")
    assert (folder / "a.png").read_bytes() != (folder / "b.png").read_bytes(), "pictures have no text"

    with subprocess.Popen([program, "serve", "ball.isw", "--quiet"], cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            with build_opener(ProxyHandler({})).open(server.stdout.readline().strip(), timeout=60) as page:
                assert b"<html" in page.read()
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(sys.argv[1]).resolve(), Path(scratch))
