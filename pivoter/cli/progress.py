"""A progress bar on standard error, shown only in a terminal and only once a job proves long."""

import os
import sys
import time
from datetime import timedelta

QUIET_SECONDS = 1.0
WIDTH = 30


class ProgressBar:
    """Call it with the fraction done. As a context manager, it clears its line at the end."""

    def __init__(self, label: str) -> None:
        self._label, self._start, self._shown = label, time.monotonic(), False
        self._wanted = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"

    def __call__(self, fraction: float) -> None:
        elapsed = time.monotonic() - self._start
        if self._wanted and elapsed > QUIET_SECONDS:
            bar = ("#" * int(WIDTH * fraction)).ljust(WIDTH, ".")
            clock = timedelta(seconds=int(elapsed))
            sys.stderr.write(f"\r{self._label} [{bar}] {int(100 * fraction):3}% {clock}\x1b[K")
            sys.stderr.flush()
            self._shown = True

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._shown:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
