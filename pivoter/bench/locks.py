"""Locks that the system releases when their last holder dies."""

import fcntl
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pivoter.bench import paths


@contextmanager
def holding(name: str) -> Iterator[int]:
    """Wait for a lock on this machine, and give its descriptor, which a child may inherit."""
    paths.LOCKS.mkdir(parents=True, exist_ok=True)
    with (paths.LOCKS / f"{name}-{socket.gethostname()}").open("ab") as file:
        with suppress(OSError):  # some shared file systems have no locks
            fcntl.flock(file, fcntl.LOCK_EX)
        yield file.fileno()
