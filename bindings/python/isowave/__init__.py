"""Small files for the isosurfaces of simulations.

data = isowave.compress(density, 0.5, spacing=0.01, attributes={"T": temperature})
surface = isowave.read(data)
surface.points, surface.triangles, surface.attributes["T"]
"""

from ._errors import (
    CorruptError,
    Error,
    InputError,
    OutOfMemoryError,
    OutputError,
    TruncatedError,
    UsageError,
    VersionError,
)
from ._library import version as _version
from ._notebook import Page, Picture, render, view
from ._read import info, read
from ._study import histogram, stats
from ._surface import AttributeInfo, Surface, SurfaceInfo, to_pyvista
from ._write import Block, compress, write

__version__ = _version()
__all__ = [
    "AttributeInfo",
    "Block",
    "CorruptError",
    "Error",
    "InputError",
    "OutOfMemoryError",
    "OutputError",
    "Page",
    "Picture",
    "Surface",
    "SurfaceInfo",
    "TruncatedError",
    "UsageError",
    "VersionError",
    "compress",
    "histogram",
    "info",
    "read",
    "render",
    "stats",
    "to_pyvista",
    "view",
    "write",
]
