"""Open .isw files. The headers of the last few are kept, so that reading a series step by step lists it once."""

from __future__ import annotations

import contextlib
import ctypes
import io
import os
import stat
import threading
import time
import weakref
from collections.abc import Callable, Hashable, Iterator
from typing import BinaryIO, TypeAlias

from . import _library
from ._call import Call
from ._errors import Error, TruncatedError
from ._listing import Listing

Source: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO"

_MOST_KEPT = 32
_kept: dict[Hashable, Archive] = {}
_lock = threading.Lock()


class Archive:
    """A decoder and its listing. It holds no file: it reads through whichever one it is lent."""

    def __init__(self) -> None:
        self.decoder = ctypes.c_void_p()
        self.listing = Listing([])
        lent: list[Callable[..., int]] = []
        self._lent, self._read_at = lent, _library.ReadAt(lambda *arguments: lent[0](*arguments))
        weakref.finalize(self, _library.decoder().iw_decoder_close, self.decoder).atexit = False  # type: ignore[misc]

    @contextlib.contextmanager
    def reading(self, file: BinaryIO, flags: int, call: Call) -> Iterator[None]:
        def copy(offset: int, target: int, size: int) -> None:
            file.seek(offset)
            while size > 0:
                part = file.read(size)[:size]
                if not part:
                    raise TruncatedError(f"{getattr(file, 'name', 'the file')}: it shrank while it was being read")
                ctypes.memmove(target, part, len(part))
                target, size = target + len(part), size - len(part)

        self._lent.append(call.callback(copy))
        try:
            if not self.decoder:
                self._open(file, flags)
                self.listing = Listing.of(self.decoder)
            yield
        finally:
            self._lent.clear()

    def _open(self, file: BinaryIO, flags: int) -> None:
        while not self.decoder:
            size = _size_of(file)
            try:
                _library.decoder().iw_decoder_open_callback(self._read_at, None, size, flags, self.decoder)
            except TruncatedError:
                if _size_of(file) <= size:  # else a series has gained a step since it was measured
                    raise


def _size_of(file: BinaryIO) -> int:
    file.seek(0, os.SEEK_END)
    return file.tell()


@contextlib.contextmanager
def stream(source: Source) -> Iterator[BinaryIO]:
    if isinstance(source, bytes | bytearray | memoryview):
        yield io.BytesIO(source)
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            try:
                yield file
            except Error as error:
                raise type(error)(f"{os.fsdecode(source)}: {error}") from None
    elif hasattr(source, "seek") and not isinstance(source, io.TextIOBase):
        yield source
    else:
        raise TypeError(f"expected a path, bytes or a binary file, not {type(source).__name__}")


def _version_of(file: BinaryIO) -> Hashable:
    """What changes whenever the contents do, or None if nothing tells."""
    if type(file) is io.BytesIO:
        contents = file.getvalue()  # shared with the source, which remembers its hash
        return len(contents), hash(contents)
    raw = file.raw if type(file) is io.BufferedReader else file
    if type(raw) is not io.FileIO:
        return None
    facts = os.fstat(raw.fileno())
    # A second change within one tick of the file system's clock would leave the times as they are.
    tick = 2 * 10**9 if facts.st_ctime_ns % 10**9 == 0 else 2 * 10**7
    if not stat.S_ISREG(facts.st_mode) or abs(time.time_ns() - facts.st_ctime_ns) < tick:
        return None
    return facts.st_dev, facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns


@contextlib.contextmanager
def opened(source: Source, partial: bool, call: Call, labels: bool = False) -> Iterator[Archive]:
    """An archive that no other thread has meanwhile."""
    flags = (_library.OPEN_PARTIAL if partial else 0) | (_library.OPEN_LABELS if labels else 0)
    with stream(source) as file:
        version = _version_of(file)
        with _lock:
            archive = _kept.pop((version, flags), None) or Archive()
        with archive.reading(file, flags, call):
            yield archive
    if version is not None and len(archive.listing.surfaces) > 1:
        with _lock:
            _kept[version, flags] = archive
            if len(_kept) > _MOST_KEPT:
                del _kept[next(iter(_kept))]
