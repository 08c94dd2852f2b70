"""Opens a series in ParaView and draws its last step:  pvpython screenshot.py PLUGIN OUT.png IN.isw..."""

import sys

from paraview import simple

plugin, picture, *files = sys.argv[1:]
simple.LoadPlugin(plugin)
reader = simple.OpenDataFile(files)
view = simple.CreateRenderView(ViewSize=[800, 600])
view.ViewTime = list(reader.TimestepValues)[-1]
shown = simple.Show(reader, view)
if len(reader.PointData):
    simple.ColorBy(shown, ("POINTS", reader.PointData[0].Name))
    shown.RescaleTransferFunctionToDataRange(False, True)
    shown.SetScalarBarVisibility(view, True)
view.CameraPosition, view.CameraFocalPoint, view.CameraViewUp = (3, -4, 2), (0, 0, 0), (0, 0, 1)
simple.ResetCamera(view)
simple.SaveScreenshot(picture, view)
print(f"{len(reader.TimestepValues)} times; {reader.GetDataInformation().GetNumberOfCells()} triangles at {view.ViewTime:g}")
