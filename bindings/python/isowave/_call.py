"""Long calls into C that Ctrl-C can stop, and callbacks whose exceptions are not lost."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Call:
    """Python raises KeyboardInterrupt only on the main thread and between its own instructions. So the work runs on
    another thread, and its callbacks tell the library to stop once anything has been raised."""

    def __init__(self) -> None:
        self._raised: list[BaseException] = []
        self._lock = threading.Lock()

    def callback(self, function: Callable[..., object]) -> Callable[..., int]:
        """Drops C's context argument, runs one at a time, and returns 0 to go on."""

        def guarded(_context: object, *arguments: Any) -> int:
            with self._lock:
                try:
                    if not self._raised:
                        function(*arguments)
                except BaseException as exception:
                    self._raised.append(exception)
            return 1 if self._raised else 0

        return guarded

    def run_here(self, work: Callable[[], T]) -> T:
        """On this thread, for work whose callbacks must not be cut short. Signals' handlers run on it all the same, but
        what they raise is kept until the end."""

        def keeping(handler: Callable[..., object]) -> Callable[..., None]:
            def handle(*arguments: object) -> None:
                try:
                    handler(*arguments)
                except BaseException as exception:
                    self._raised.insert(0, exception)

            return handle

        signals = signal.valid_signals() if threading.current_thread() is threading.main_thread() else set()
        handlers = {number: handler for number in signals if callable(handler := signal.getsignal(number))}
        for number, handler in handlers.items():
            signal.signal(number, keeping(handler))
        results: list[T] = []
        try:
            results.append(work())
        except BaseException as exception:
            self._raised.append(exception)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        return self._outcome(results)

    def run(self, work: Callable[[], T]) -> T:
        """`work` must own all that the library uses, since a second Ctrl-C stops the wait for it."""
        results: list[T] = []
        finished, working, wanted = threading.Event(), threading.Lock(), True

        def main() -> None:
            with working:
                try:
                    if wanted:
                        results.append(work())
                except BaseException as exception:
                    self._raised.append(exception)
            finished.set()

        try:
            threading.Thread(target=main, name="isowave").start()  # it waits too, and may leave a thread or none
            while not finished.wait(0.1):  # a signal that another thread caught wakes nobody
                pass
        except BaseException as interruption:
            self._raised.insert(0, interruption)
            with working:
                wanted = False
        return self._outcome(results)

    def _outcome(self, results: list[T]) -> T:
        try:
            if self._raised:
                raise self._raised[0]
            return results[0]
        finally:
            self._raised.clear()  # their tracebacks hold this call, and would keep the arrays until a collection
