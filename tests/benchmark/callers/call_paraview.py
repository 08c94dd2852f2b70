"""Times the ParaView reader, which $PV_PLUGIN_PATH names, on cells.isw, and VTK's own on mesh.vtp. Run it in pvpython."""

from paraview import simple
from timing import timed

for name, path in [("first", "cells.isw"), ("vtp", "mesh.vtp"), ("read", "cells.isw")]:
    with timed(name):
        simple.OpenDataFile(path).UpdatePipeline()
