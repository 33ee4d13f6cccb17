"""How long a search may go on, and what it tells the user meanwhile."""

from __future__ import annotations

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.5
_REFRESH_SECONDS = 0.25


def _is_worker() -> bool:
    """Workers share the terminal, and leave it to the process that started them."""
    module = sys.modules.get("multiprocessing")
    return bool(module and module.parent_process())


class Effort:
    """A deadline that Ctrl-C brings forward. Searches poll `spent` and keep their best result."""

    def __init__(self, seconds: float | None = None, parent: Effort | None = None) -> None:
        self.start = time.monotonic()
        self.deadline = math.inf if seconds is None else self.start + seconds
        self.parent = parent
        self.interrupted = False
        self._shown = 0.0

    @property
    def remaining(self) -> float:
        own = 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())
        return min(own, self.parent.remaining) if self.parent else own

    @property
    def spent(self) -> bool:
        return self.remaining <= 0

    def share(self, fraction: float) -> Effort:
        return Effort(self.remaining * fraction, self)

    def allow(self, seconds: float) -> None:
        """Keep some time for certifying what a stopped search leaves behind."""
        self.interrupted = False
        self.deadline = max(self.deadline, time.monotonic() + seconds)

    def tell(self, message: str) -> None:
        """Show progress on one line, on a terminal only, once the work has become long."""
        if self.parent:
            return self.parent.tell(message)
        now = time.monotonic()
        due = now - self.start > _QUIET_SECONDS and now - self._shown > _REFRESH_SECONDS
        if due and sys.stderr.isatty() and not _is_worker():
            self._shown = now
            print(f"\r\x1b[K{now - self.start:4.0f} s  {message}"[:83], end="", file=sys.stderr)
            sys.stderr.flush()

    @contextmanager
    def watching(self) -> Iterator[Effort]:
        """Inside, a first Ctrl-C ends the search and a second one ends the program."""

        def interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield self
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            self.clear()

    def clear(self) -> None:
        if self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
