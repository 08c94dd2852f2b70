"""Run on three ranks. They must write what one makes of the whole arrays, and fail alike."""

import io
import os
import signal
from pathlib import Path
from typing import Any

import isowave
import numpy as np
import pytest
from mpi4py import MPI

comm = MPI.COMM_WORLD
z, y, x = np.mgrid[:21, :18, :20]
ball = 6 - np.sqrt((x - 9.0) ** 2 + (y - 10) ** 2 + (z - 8) ** 2)
flow = {"u": np.sin(y / 3), "v": np.cos(x / 4) * z / 20, "w": ball / 9}
mine, first = np.s_[7 * comm.rank : 7 * comm.rank + 7], (0, 0, 7 * comm.rank)
keys: dict[str, Any] = {"brick": 8, "basis": "cells", "force": True}


def expect(whole: bytes) -> None:
    assert Path("python.isw").read_bytes() == whole
    comm.Barrier()


isowave.write("python.isw", ball[mine], [0, "p90"], first=first, comm=comm, attributes={"x": x[mine]}, **keys)
expect(isowave.compress(ball, [0, "p90"], attributes={"x": x}, **keys))

derived: dict[str, Any] = {"dataset": "vorticity(u,v,w)", "attributes": ["u", "mag(u,v,w)"], **keys}
isowave.write("python.isw", {name: part[mine] for name, part in flow.items()}, 0.3, first=first, comm=comm, **derived)
expect(isowave.compress(flow, 0.3, **derived))

masked = np.ma.masked_where((z < 5) & (x < 9), (10 * ball).astype(">i2")).T
blocks = [isowave.Block(masked[:, :, k : k + 3], (0, 0, k)) for k in range(3 * comm.rank, 21, 6)]
isowave.write("python.isw", blocks if comm.rank < 2 else None, 0.5, comm=comm, axes="xyz", **keys)
expect(isowave.compress(masked, 0.5, axes="xyz", **keys))

mistakes: list[tuple[dict[str, Any], str]] = [
    ({"first": None}, "rank 2: first: "),
    ({"first": (0, 0.5, 1)}, "rank 2: a block needs"),
    ({"rsm": 1}, "rank 2: .*rsm"),
    ({"rms": 1}, "rank 2: the key rms is 1"),
    ({"first": (0, 0, 15)}, "no block of the field holds the sample 0, 0, 14"),
]
for mistake, words in mistakes:
    with pytest.raises(isowave.UsageError, match=words):
        isowave.write("refused.isw", ball[mine], 0, comm=comm, **{"first": first, **(mistake if comm.rank == 2 else {})})


class Quitting:
    def __array__(self, *_: object, **__: object) -> None:
        raise SystemExit


with pytest.raises(SystemExit if comm.rank == 1 else isowave.Error):
    isowave.write("refused.isw", Quitting() if comm.rank == 1 else ball[mine], 0, first=first, comm=comm)


class Growing(io.BytesIO):
    """A series that gains its second step just after it was first measured."""

    def read(self, size: int | None = -1) -> bytes:
        at = self.tell()
        self.seek(0)
        self.write(Path("series.isw").read_bytes())
        self.seek(at)
        return super().read(size)


isowave.write("series.isw", ball[mine], 0, first=first, comm=comm, step=1, append=True, **keys)
growing = Growing(Path("series.isw").read_bytes())
isowave.write("series.isw", ball[mine], 0, first=first, comm=comm, step=2, append=True, **keys)
assert [surface.step for surface in isowave.info(growing)] == [1, 2]

with pytest.raises(KeyboardInterrupt if comm.rank == 0 else isowave.Error):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    isowave.write(
        "refused.isw", ball[mine], 0, first=first, comm=comm, brick=4, progress=lambda *_: os.kill(os.getpid(), signal.SIGINT)
    )
assert not Path("refused.isw").exists()
