"""Compresses a gyroid that carries its distance from the origin, and reads it back at each level and in one corner."""

from pathlib import Path

import isowave
import numpy as np

axis = np.linspace(-np.pi, np.pi, 64)
z, y, x = np.meshgrid(axis, axis, axis, indexing="ij")
field = np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x)
radius = np.sqrt(x * x + y * y + z * z)

data = isowave.compress(field, 0, origin=(-np.pi,) * 3, spacing=axis[1] - axis[0], attributes={"radius": radius}, brick=32)
Path("gyroid.isw").write_bytes(data)
print(f"{field.nbytes} bytes of samples gave a surface of {len(data)}")

surface = isowave.read("gyroid.isw")
print(surface)
for level in range(surface.info.levels + 1):
    print(f"level {level}:", isowave.read("gyroid.isw", level=level))
print("one corner:", isowave.read("gyroid.isw", region=(2, 2, 2, 4, 4, 4)))
