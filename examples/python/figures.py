"""Writes the inputs of the manual's figures, fireball.h5 and layer.h5. Both are drawn by formulas, not simulated."""

import math

import h5py
import numpy as np


def save(path: str, axes: dict[str, np.ndarray], unit: str, fields: dict[str, tuple[np.ndarray, str]]) -> None:
    """Dimension scales give each axis its coordinates, name and unit."""
    with h5py.File(path, "w") as file:
        for name, values in axes.items():
            file[name] = values
            file[name].attrs["units"] = unit
            file[name].make_scale(name)
        for name, (values, value_unit) in fields.items():
            dataset = file.create_dataset(name, data=values, dtype="f4")
            dataset.attrs["units"] = value_unit
            for dimension, axis in zip(dataset.dims, axes):
                dimension.attach_scale(file[axis])


def fireball() -> None:
    """A hot core, whose isotherms grow more lobed towards the outside."""
    line = np.linspace(-1, 1, 96, dtype="f4")
    z, y, x = np.meshgrid(line, line, line, indexing="ij")
    r = np.sqrt(x * x + y * y + z * z)
    random = np.random.default_rng(3)
    lobes = np.zeros_like(r)
    for k in range(30):
        height, turn = (2 * k + 1) / 30 - 1, 2.39996 * k
        along = math.sqrt(1 - height**2) * (math.cos(turn) * x + math.sin(turn) * y) + height * z
        lobes += random.uniform(0.5, 1.3) * np.exp(np.maximum(26 * (along / r - 1), -20))
    depth = r / (1 + 0.16 * (lobes - 0.6) * r)
    save("fireball.h5", {"z": line, "y": line, "x": line}, "m", {"T": (3400 - 3400 * depth, "K")})


def layer() -> None:
    """A mixing layer: rollers across the stream, and counter-rotating ribs that wrap round them ever less tidily."""
    cell, shape = 1 / 64, (57, 120, 216)
    corner = np.array([-28, 0, 0]) * cell
    vorticity = np.zeros((3, *shape))
    random = np.random.default_rng(4)
    waves, phases, pushes = random.normal(0, 5.5, (3, 24)), random.uniform(0, 7, 24), random.normal(0, 1, (24, 3))

    def add_filament(x: np.ndarray, y: np.ndarray, z: np.ndarray, radius: float, peak: float) -> None:
        points = np.c_[z, y, x]
        points += np.sin(points @ waves + phases) @ pushes * (0.003 + 0.0028 * x[:, None])
        for point, step in zip((points - corner) / cell, np.diff(points, axis=0)):
            reach = 3 * radius / cell
            box = tuple(slice(*np.clip([at - reach, at + reach + 1], 0, n).astype(int)) for at, n in zip(point, shape))
            k, j, i = (np.exp(-(((index - at) * cell / radius) ** 2)) for index, at in zip(np.ogrid[box], point))
            vorticity[(..., *box)] += np.multiply.outer(step * peak / (np.sqrt(np.pi) * radius), k * j * i)

    for roller in (0.35, 1.2, 2.05, 2.9):
        y = np.linspace(-0.3, 2.2, 90)
        add_filament(roller + 0 * y, y, 0 * y, 0.105, 13)
    for middle in (0.775, 1.625, 2.475):
        # One line snakes across the span: from under a roller, through the braid, over the next roller and back.
        turn = np.linspace(-np.pi / 2, 11.5 * np.pi, 2400)
        along = np.sin(turn) * (1 + 0.1 * np.sin(0.37 * turn + 5 * middle))
        angle = np.linspace(-0.5, 2, 30)
        x, z = np.r_[0, 0.425 + 0.2 * np.sin(angle)], np.r_[0, 0.2 * np.cos(angle)]
        length = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(z)))] / 0.7
        x, z = (np.sign(along) * np.interp(np.abs(along), length, values) for values in (x, z))
        add_filament(middle + x, 0.19 + (turn - 0.35 * np.sin(2 * turn)) * 0.042, z, 0.033, 15)
    axes = {name: start + cell * np.arange(n) for name, start, n in zip("zyx", corner, shape)}
    save("layer.h5", axes, "m", {f"w{name}": (values, "s⁻¹") for name, values in zip("zyx", vorticity)})


if __name__ == "__main__":
    fireball()
    layer()
