"""The library's messages, carried by mpi4py. So they go through whichever MPI the program uses."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar

from . import _library
from ._errors import Error, OutOfMemoryError, UsageError

T = TypeVar("T")


class Ranks:
    """All ranks make and close one together."""

    def __init__(self, comm: Any) -> None:
        from mpi4py import MPI

        if not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
            raise UsageError(f"comm: {comm!r} is not a communicator of mpi4py within one group")
        self._least = MPI.MIN
        self._comm = own = comm.Dup()
        own.Set_errhandler(MPI.ERRORS_ARE_FATAL)  # the other ranks could not be told
        requests: dict[int, Any] = {}

        def starter(start: Callable[..., object]) -> Any:
            def transfer(_context: object, slot: int, peer: int, tag: int, data: int, size: int) -> None:
                buffer = [(ctypes.c_char * size).from_address(data), MPI.BYTE]
                requests[slot] = start(buffer, MPI.ANY_SOURCE if peer == _library.ANY_RANK else peer, tag)

            return _library.Transfer(transfer)

        finished = _library.Finished(lambda _context, slot: requests[slot].Test())
        self.channel = _library.ChannelStruct(own.rank, own.size, None, starter(own.Isend), starter(own.Irecv), finished)

    def agree(self, work: Callable[[], T]) -> T:
        """If `work` fails on any rank, all raise what the lowest of those did."""
        results: list[T] = []
        failure: BaseException | None = None
        try:
            results.append(work())
        except BaseException as exception:
            failure = exception
        failed = self._comm.allreduce(self._comm.size if failure is None else self._comm.rank, self._least)
        if failed == self._comm.size:
            return results[0]
        kind = (
            type(failure) if isinstance(failure, Error) else OutOfMemoryError if isinstance(failure, MemoryError) else UsageError
        )
        kind, message = self._comm.bcast((kind, f"rank {failed}: {failure}" if failed else str(failure)), failed)
        if failure is not None and not isinstance(failure, Exception):
            raise failure  # such as SystemExit
        raise kind(message) from failure

    def close(self) -> None:
        self._comm.Free()
