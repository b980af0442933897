"""Letting a killed run resume without ``snakemake --unlock``."""

import fcntl
from pathlib import Path
from typing import IO

STATE = Path(".snakemake")


def clear_stale_locks() -> IO[bytes]:
    """Remove Snakemake's locks unless a live run holds them. Keep the result open for the run.

    Snakemake's locks are files that outlive a killed run. The system's lock on this one does not.
    """
    STATE.mkdir(exist_ok=True)
    held = (STATE / "running").open("ab")
    try:
        fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return held
    for lock in STATE.glob("locks/*"):
        lock.unlink(missing_ok=True)
    return held
