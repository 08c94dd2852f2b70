"""For ParaView's Python shell, its macros and pvpython."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from paraview import simple
from vtkmodules.util.misc import calldata_type
from vtkmodules.util.vtkConstants import VTK_INT

BUDGET = 5_000_000


def follow(reader: Any = None, view: Any = None) -> Callable[[], None]:
    """Has a reader of .isw files give what a render view's camera needs, whenever that comes to rest.

    By default they are the active ones. A reader without a TriangleBudget gets one of five million. Returns the function
    that ends this, and restores the reader.
    """
    reader, view = reader or simple.GetActiveSource(), view or simple.GetActiveView()
    budget = reader.TriangleBudget

    @calldata_type(VTK_INT)  # type: ignore[misc]
    def aim(_view: object, _event: str, moving: int) -> None:
        width, height = view.ViewSize
        eye = view.GetActiveCamera()
        matrix = eye.GetCompositeProjectionTransformMatrix(width / height, -1, 1)
        camera = [matrix.GetElement(row, column) for row in range(4) for column in range(4)]
        camera[8:12] = [*eye.GetDirectionOfProjection(), 0]  # the matrix's own depths follow the data
        if not moving and (camera, [width, height]) != (list(reader.Camera), list(reader.PictureSize)):
            reader.Camera, reader.PictureSize = camera, (width, height)

    def stop() -> None:
        view.SMProxy.RemoveObserver(observer)
        reader.Camera, reader.TriangleBudget = [0] * 16, budget

    reader.TriangleBudget = budget or BUDGET
    observer = view.SMProxy.AddObserver("StartEvent", aim)
    return stop
