"""The processor time of reading each format, over that of the same samples from HDF5.

Usage: formats.py PROGRAM FOLDER. It needs NumPy, h5py and VTK, and for BP `openpmd-pipe` on the path.
"""

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
from vtkmodules import vtkCommonDataModel, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk

SHAPE = (128, 256, 512)
BLOCK = 32
ROUNDS = 5


def make_field() -> np.ndarray:
    z, y, x = (np.linspace(-1, 1, n, dtype="f4").reshape([-1] + [1] * (2 - d)) for d, n in enumerate(SHAPE))
    return np.sqrt(x * x + y * y + z * z) + np.float32(0.05) * np.sin(9 * x) * np.sin(7 * y) * np.sin(8 * z)


def blocks_of(field: np.ndarray) -> list[tuple[tuple[int, ...], np.ndarray]]:
    """Each with its corner, x first."""
    corners = itertools.product(*(range(0, n, BLOCK) for n in SHAPE))
    return [(corner[::-1], field[tuple(slice(i, i + BLOCK) for i in corner)]) for corner in corners]


def write_hdf5(name: str, field: np.ndarray, **options: object) -> str:
    with h5py.File(name, "w") as file:
        file.create_dataset("f", data=field, **options)
    return name


def write_vtk(name: str, field: np.ndarray, **settings: int) -> str:
    image = vtkCommonDataModel.vtkImageData()
    image.SetDimensions(SHAPE[::-1])
    values = numpy_to_vtk(field.ravel())
    values.SetName("f")
    image.GetPointData().SetScalars(values)
    writer = vtkIOXML.vtkXMLImageDataWriter() if name.endswith(".vti") else vtkIOLegacy.vtkStructuredPointsWriter()
    writer.SetInputData(image)
    writer.SetFileName(name)
    for setting, value in settings.items():
        getattr(writer, f"Set{setting}")(value)
    writer.Write()
    return name


def write_numpy(field: np.ndarray) -> str:
    np.save("a.npy", field)
    return "a.npy"


def write_xdmf(field: np.ndarray) -> str:
    field.tofile("a.bin")
    shape = " ".join(map(str, SHAPE))
    Path("a.xmf").write_text(
        f'<Xdmf><Domain><Grid><Topology Type="3DCoRectMesh" Dimensions="{shape}"/><Geometry Type="ORIGIN_DXDYDZ">'
        "<DataItem>0 0 0</DataItem><DataItem>1 1 1</DataItem></Geometry>"
        f'<Attribute Name="f"><DataItem Format="Binary" Dimensions="{shape}">a.bin</DataItem></Attribute></Grid></Domain></Xdmf>'
    )
    return "a.xmf"


def write_plotfile(field: np.ndarray) -> str:
    def box(low: tuple[int, ...], size: tuple[int, ...]) -> str:
        return f"(({','.join(map(str, low))}) ({','.join(str(a + n - 1) for a, n in zip(low, size))}) (0,0,0))"

    os.makedirs("plt/Level_0")
    boxes, places = "", ""
    blocks = blocks_of(field)
    with open("plt/Level_0/Cell_D_00000", "wb") as data:
        for corner, values in blocks:
            boxes += box(corner, values.shape) + "\n"
            places += f"FabOnDisk: Cell_D_00000 {data.tell()}\n"
            data.write(f"FAB ((8, (32 8 23 0 1 9 0 127)),(4, (4 3 2 1))){box(corner, values.shape)} 1\n".encode())
            data.write(values.astype("<f4").tobytes())
    count = len(blocks)
    ranges = 2 * (f"{count},1\n" + "0,\n" * count)
    Path("plt/Level_0/Cell_H").write_text(f"1\n1\n1\n0\n({count} 0\n{boxes})\n{count}\n{places}{ranges}")
    bounds = "0 0\n" * 3 * count
    Path("plt/Header").write_text(
        f"HyperCLaw-V1.1\n1\nf\n3\n0\n0\n0 0 0\n1 1 1\n\n{box((0, 0, 0), SHAPE[::-1])}\n"
        f"0\n1 1 1\n0\n0\n0 {count} 0\n0\n{bounds}Level_0/Cell\n"
    )
    return "plt"


def write_parthenon(field: np.ndarray, **options: object) -> str:
    blocks = blocks_of(field)
    with h5py.File("a.phdf", "w") as file:
        file.create_group("Info").attrs.update(
            MeshBlockSize=[BLOCK] * 3,
            RootGridSize=SHAPE[::-1],
            RootGridDomain=[value for n in SHAPE[::-1] for value in (0.0, n, 1.0)],
            Coordinates="UniformCartesian",
            OutputDatasetNames=["f"],
        )
        file.create_dataset("f", data=[values for _, values in blocks], **options)
        for axis, name in enumerate("xyz"):
            file[f"Locations/{name}"] = [corner[axis] + np.arange(BLOCK + 1.0) for corner, _ in blocks]
    return "a.phdf"


def write_bp(field: np.ndarray) -> str:
    def text(value: object) -> np.ndarray:
        return np.array(value, "S")

    with h5py.File("pmd.h5", "w") as file:
        file.attrs.update(openPMD=text("1.1.0"), openPMDextension=np.uint32(0), basePath=text("/data/%T/"))
        file.attrs.update(meshesPath=text("meshes/"), iterationEncoding=text("groupBased"), iterationFormat=text("/data/%T/"))
        mesh = file.create_dataset("data/0/meshes/f", data=field)
        file["data/0"].attrs.update(time=0.0, dt=1.0, timeUnitSI=1.0)
        mesh.attrs.update(geometry=text("cartesian"), dataOrder=text("C"), axisLabels=text(list("zyx")), gridSpacing=[1.0] * 3)
        mesh.attrs.update(gridGlobalOffset=[0.0] * 3, position=[0.0] * 3, gridUnitSI=1.0, unitSI=1.0)
        mesh.attrs.update(unitDimension=[0.0] * 7, timeOffset=0.0)
    subprocess.run(["openpmd-pipe", "--infile", "pmd.h5", "--outfile", "a.bp5"], check=True, capture_output=True)
    return "a.bp5"


def seconds(*command: str) -> float:
    """The least processor time, in the program and in the kernel."""
    times: list[float] = []
    while len(times) < ROUNDS and sum(times) < 1.5:
        Path(command[-1]).unlink(missing_ok=True)
        _, status, usage = os.wait4(subprocess.Popen([*command, "--threads", "1", "--quiet"]).pid, 0)
        assert status == 0, command
        times.append(usage.ru_utime + usage.ru_stime)
    return min(times)


def measure(program: str, path: str) -> np.ndarray:
    """Reading and classifying, with hardly a surface; and compressing a surface that spans the grid."""
    if os.path.isfile(path):  # the kernel reads faster from a file that was written in large pieces
        Path(path).write_bytes(Path(path).read_bytes())
    return np.array(
        [
            seconds(program, "contour", path, "--iso", "0.03", "-o", "a.ply"),
            seconds(program, "compress", path, "--iso", "0.9", "-o", "a.isw"),
        ]
    )


def main() -> None:
    program = os.path.abspath(sys.argv[1])
    os.makedirs(sys.argv[2])
    os.chdir(sys.argv[2])
    field = make_field()
    plain = measure(program, write_hdf5("a.h5", field))
    deflated = measure(program, write_hdf5("z.h5", field, chunks=(64,) * 3, compression="gzip", compression_opts=1))
    formats = [
        ("NumPy", plain, lambda: write_numpy(field)),
        ("XDMF, binary", plain, lambda: write_xdmf(field)),
        ("AMReX, boxes of 32³", plain, lambda: write_plotfile(field)),
        ("Parthenon, blocks of 32³", plain, lambda: write_parthenon(field)),
        (
            "Parthenon, deflated",
            deflated,
            lambda: write_parthenon(field, chunks=(1, BLOCK, BLOCK, BLOCK), compression="gzip", compression_opts=1),
        ),
        ("VTK, legacy binary", plain, lambda: write_vtk("a.vtk", field, FileType=2)),
        ("VTK, raw", plain, lambda: write_vtk("a.vti", field, EncodeAppendedData=0, CompressorType=0)),
        ("VTK, base64", plain, lambda: write_vtk("a.vti", field, CompressorType=0)),
        ("VTK, zlib", deflated, lambda: write_vtk("a.vti", field, EncodeAppendedData=0, CompressionLevel=1)),
        ("VTK, zlib in inline base64", deflated, lambda: write_vtk("a.vti", field, DataMode=1, CompressionLevel=1)),
        ("VTK, lz4", deflated, lambda: write_vtk("a.vti", field, EncodeAppendedData=0, CompressorType=2)),
        ("VTK, lzma", deflated, lambda: write_vtk("a.vti", field, EncodeAppendedData=0, CompressorType=3, CompressionLevel=1)),
        ("VTK, text", plain, lambda: write_vtk("a.vtk", field, FileType=1)),
    ]
    if shutil.which("openpmd-pipe"):
        formats.append(("openPMD in BP5", plain, lambda: write_bp(field)))
    print("| Format | Against HDF5 | Reading | `compress` |\n|---|---|---|---|")
    print(
        f"| HDF5, in seconds | | {plain[0]:.3f} | {plain[1]:.3f} |\n"
        f"| HDF5 deflated, in seconds | | {deflated[0]:.3f} | {deflated[1]:.3f} |"
    )
    for name, reference, write in formats:
        ratios = measure(program, write()) / reference
        print(f"| {name} | {'plain' if reference is plain else 'deflated'} | {ratios[0]:.2f} | {ratios[1]:.2f} |", flush=True)


if __name__ == "__main__":
    main()
