"""The tables of `isowave stats`, as dictionaries of arrays: `pandas.DataFrame(table)` takes one."""

from __future__ import annotations

import contextlib
import ctypes
import operator
import os
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from . import _library
from ._archive import Archive, Source, stream
from ._call import Call
from ._errors import UsageError

Sources: TypeAlias = "Source | Iterable[Source]"
Table: TypeAlias = "dict[str, NDArray[Any]]"


def listed(sources: Sources) -> list[Source]:
    single = isinstance(sources, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(sources, "seek")
    found = cast("list[Source]", [sources] if single else [*cast("Iterable[Source]", sources)])
    if not found:
        raise UsageError("no files were given")
    return found


class _Turns(contextlib.ExitStack):
    """Keeps only the file that was last read open, since a series may have thousands."""

    holder: object = None
    file: BinaryIO


class _Reopening:
    """As much of a file as an archive uses."""

    def __init__(self, source: Source, turns: _Turns) -> None:
        self._source, self._turns = source, turns

    def __getattr__(self, name: str) -> Any:
        if self._turns.holder is not self:
            self._turns.close()
            self._turns.file, self._turns.holder = self._turns.enter_context(stream(self._source)), self
        return getattr(self._turns.file, name)


def _column(raw: _library.ColumnStruct, rows: int) -> NDArray[Any]:
    if raw.texts:
        addresses, places = np.unique(
            np.frombuffer(ctypes.string_at(raw.texts, rows * np.dtype(np.uintp).itemsize), np.uintp), return_inverse=True
        )
        return np.array([_library.to_text(ctypes.string_at(int(address))) for address in addresses], object)[places]
    reals = np.ctypeslib.as_array(raw.reals, (rows,))
    return np.array(np.ctypeslib.as_array(raw.integers, (rows,)) if raw.integers and not np.isnan(reals).any() else reals)


class Study:
    """An open iw_study, whose surfaces come in the order of `places`."""

    def __init__(self, handle: ctypes.c_void_p, places: list[_library.TimelineStruct]) -> None:
        self._handle, self.places = handle, places

    def table(self, kind: str, place: int, *arguments: object) -> Table:
        library, table = _library.decoder(), ctypes.c_void_p()
        getattr(library, f"iw_study_{kind}")(self._handle, place, *arguments, table)
        try:
            columns = [library.iw_table_column_at(table, c).contents for c in range(library.iw_table_column_count(table))]
            return {_library.to_text(raw.name): _column(raw, library.iw_table_row_count(table)) for raw in columns}
        finally:
            library.iw_table_free(table)


@contextlib.contextmanager
def studied(sources: list[Source], track: bool, call: Call) -> Iterator[Study]:
    library, handle, archives = _library.decoder(), ctypes.c_void_p(), [Archive() for _ in sources]
    names = [os.fsencode(s) if isinstance(s, str | os.PathLike) else f"source {k}".encode() for k, s in enumerate(sources)]
    with contextlib.ExitStack() as stack:
        turns = stack.enter_context(_Turns())
        for source, archive in zip(sources, archives):
            with stream(source) as file, archive.reading(file, 0, call):
                pass
            stack.enter_context(archive.reading(cast(BinaryIO, _Reopening(source, turns)), 0, call))
        stack.callback(lambda: turns.close())
        decoders, count = [archive.decoder for archive in archives], len(archives)
        flags = _library.STUDY_TRACKS if track else 0
        library.iw_study_open((ctypes.c_void_p * count)(*decoders), (ctypes.c_char_p * count)(*names), count, flags, handle)
        stack.callback(library.iw_study_close, handle)
        yield Study(handle, _library.timeline(decoders, names))


def _table(sources: Sources, track: bool, kind: str, *arguments: object) -> Table:
    files, call = listed(sources), Call()

    def work() -> Table:
        with studied(files, track, call) as study:
            return study.table(kind, _library.ALL_SURFACES, *arguments)

    return call.run(work)


def stats(sources: Sources, *, components: bool = False, track: bool = False) -> Table:
    """What was measured on the contours of one file or of several, with a row for each surface.

    components: a row for each component instead.
    track: the same, with each one's track, parents and velocity.

    A missing number is NaN, and makes a column of whole numbers one of floats.
    """
    return _table(sources, track, "components" if components or track else "surfaces")


def histogram(
    sources: Sources,
    name: str,
    *,
    bins: int = 32,
    range: tuple[float, float] | None = None,
    log: bool = False,
    track: bool = False,
) -> Table:
    """Of an attribute by area, or of a column of the components such as "diameter": a row for each bin of each surface.

    range: the lowest and the highest edge; by default those of all values.
    log: bins that are even in the logarithm.
    track: follow the components, for a histogram of a velocity.
    """
    if range is not None and len(range) != 2:
        raise UsageError(f"a range is low, high, not {range!r}")
    ends = None if range is None else (ctypes.c_double * 2)(*range)
    count = min(operator.index(bins), 2**62) if bins > 0 else -1
    return _table(sources, track, "histogram", _library.from_text(name), count, ends, _library.LOG_BINS if log else 0)
