"""Prints a call's wall and processor seconds, as every caller does."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def timed(name: str) -> Iterator[None]:
    wall, busy = time.perf_counter(), time.process_time()
    yield
    print("timed", name, time.perf_counter() - wall, time.process_time() - busy)
