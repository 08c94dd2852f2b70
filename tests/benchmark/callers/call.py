"""Times the Python package on fields.h5 and cells.isw."""

from timing import timed

with timed("numpy"):
    import numpy as np
with timed("import"):
    import isowave

import h5py

with h5py.File("fields.h5") as file:
    with timed("histogram"):
        field = file["f"][...]
        np.histogram(field, 32), np.percentile(field, [1, 50, 99])
    with timed("sliced"):
        isowave.compress(file["f"], 1, basis="cells")
with timed("write"):
    isowave.write("python.isw", field, 1, basis="cells", force=True)
transposed = np.asfortranarray(field)
with timed("transposed"):
    isowave.compress(transposed, 1, basis="cells")
with timed("read"):
    surface = isowave.read("cells.isw")
with timed("normals"):
    _ = surface.normals
with timed("stats"):
    isowave.stats("painted.isw", components=True)
