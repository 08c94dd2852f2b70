"""Tiles a volume in x and y as an HDF5 virtual dataset, mirrored so that the tiles join. See docs/figures.md."""

import argparse
from pathlib import Path

import h5py


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("volume", type=Path, help="an HDF5 file with /field, stored as z, y, x")
    parser.add_argument("tiles", type=int, help="along each of the two axes")
    parser.add_argument("output", type=Path, help="it holds four tiles, and /field refers to those")
    wanted = parser.parse_args()
    with h5py.File(wanted.volume) as file:
        samples = file["field"][...]
    depth, height, width = samples.shape
    layout = h5py.VirtualLayout((depth, height * wanted.tiles, width * wanted.tiles), samples.dtype)
    with h5py.File(wanted.output, "w") as file:
        for row in range(wanted.tiles):
            for column in range(wanted.tiles):
                name = f"tiles/{row % 2}{column % 2}"
                if name not in file:
                    file[name] = samples[:, :: (-1) ** row, :: (-1) ** column]
                place = slice(None), slice(row * height, (row + 1) * height), slice(column * width, (column + 1) * width)
                layout[place] = h5py.VirtualSource(".", name, samples.shape)
        file.create_virtual_dataset("field", layout)


if __name__ == "__main__":
    main()
