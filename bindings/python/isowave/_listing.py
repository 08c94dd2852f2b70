"""The surfaces of a file, and choosing one of them."""

from __future__ import annotations

import bisect
import ctypes
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from . import _library
from ._errors import UsageError
from ._library import to_text
from ._surface import AttributeInfo, SurfaceInfo


def describe(decoder: ctypes.c_void_p, position: int, index: int) -> SurfaceInfo:
    library = _library.decoder()
    raw = library.iw_decoder_surface(decoder, position).contents
    attributes = (library.iw_decoder_attribute(decoder, position, a).contents for a in range(raw.attribute_count))
    return SurfaceInfo(
        source=to_text(raw.source),
        dataset=to_text(raw.dataset),
        isovalue=None if math.isnan(raw.isovalue) else raw.isovalue,
        step=raw.step,
        time=None if math.isnan(raw.time) else raw.time,
        index=index,
        basis=to_text(raw.basis),
        levels=raw.levels,
        bounds=tuple(raw.bounds),
        cell_size=raw.cell_size,
        rms=raw.rms,
        max_error=raw.max_error,
        length_unit=to_text(raw.length_unit),
        value_unit=to_text(raw.value_unit),
        attributes={
            to_text(a.name): AttributeInfo(
                unit=to_text(a.unit),
                low=a.low,
                high=a.high,
                max_error=a.max_error,
                max_relative_error=a.max_relative_error if a.max_relative_error > 0 else None,
                categorical=bool(a.categorical),
            )
            for a in attributes
        },
        position=position,
        bytes=raw.bytes,
        base_bytes=raw.base_bytes,
        axis_names=tuple(map(to_text, raw.axis_names)),
        axis_units=tuple(map(to_text, raw.axis_units)),
    )


def _dataset_distance(own: str, name: str) -> float:
    return 0 if own.lstrip("/") == name.lstrip("/") else 1 if own.rpartition("/")[2] == name.lstrip("/") else math.inf


# How far a surface's value is from the wanted one, as on the command line: seven digits name an isovalue.
_DISTANCES: dict[str, Callable[[Any, Any], float]] = {
    "dataset": _dataset_distance,
    "isovalue": lambda own, wanted: abs(own - wanted) if abs(own - wanted) <= 1e-6 * abs(wanted) else math.inf,
    "time": lambda own, wanted: abs(own - wanted),
}
_KEYWORDS = {"isovalue": "iso"}


def _values(surfaces: list[SurfaceInfo], member: str) -> str:
    values = [repr(value) for value in dict.fromkeys(getattr(surface, member) for surface in surfaces)]
    return ", ".join(values if len(values) <= 8 else [*values[:4], "...", *values[-2:]])


class Listing:
    """Surfaces with an index by each member that was asked for, so that choosing one does not visit them all."""

    def __init__(self, surfaces: list[SurfaceInfo]) -> None:
        self.surfaces = surfaces
        self._indexes: dict[str, tuple[list[Any], dict[Any, Listing]]] = {}

    @staticmethod
    def of(decoder: ctypes.c_void_p) -> Listing:
        entries = sorted(_library.timeline([decoder], [b""]), key=lambda entry: (entry.step, entry.surface))
        return Listing([describe(decoder, entry.surface, entry.index) for entry in entries])

    def _index(self, member: str) -> tuple[list[Any], dict[Any, Listing]]:
        if member not in self._indexes:
            groups: defaultdict[Any, Listing] = defaultdict(lambda: Listing([]))
            for surface in self.surfaces:
                if getattr(surface, member) is not None:
                    groups[getattr(surface, member)].surfaces.append(surface)
            self._indexes[member] = sorted(groups), dict(groups)
        return self._indexes[member]

    def _nearest(self, member: str, wanted: Any) -> Listing:
        values, groups = self._index(member)
        if member != "dataset" and isinstance(wanted, str):
            values = []  # a text, such as "p99", matches no number
        elif member != "dataset":
            after = bisect.bisect_left(values, wanted)
            values = values[max(after - 1, 0) : after + 1]
        measure = _DISTANCES.get(member, lambda own, wanted: 0 if own == wanted else math.inf)
        least = min((measure(value, wanted) for value in values), default=math.inf)
        if not math.isfinite(least):
            keyword = _KEYWORDS.get(member, member)
            raise UsageError(f"no surface has {keyword}={wanted!r}; there are {_values(self.surfaces, member)}")
        tied = [groups[value] for value in values if measure(value, wanted) == least]
        return tied[0] if len(tied) == 1 else Listing([surface for group in tied for surface in group.surfaces])

    def choose(self, wishes: dict[str, Any]) -> SurfaceInfo:
        left = self
        for member, wanted in wishes.items():
            if wanted is not None:
                left = left._nearest(member, wanted)
        surfaces = left.surfaces
        if len(surfaces) == 1:
            return surfaces[0]
        differing = [member for member in wishes if member != "position" and len({getattr(s, member) for s in surfaces}) > 1]
        choices = "; ".join(f"{_KEYWORDS.get(member, member)}= {_values(surfaces, member)}" for member in differing)
        raise UsageError(f"{len(surfaces)} surfaces could be meant; choose with {choices}")
