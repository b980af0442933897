"""The memory limits of Linux's control groups, by which containers and schedulers confine us."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

MEMBERSHIP = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")
UNLIMITED = 1 << 62  # version 1 writes a huge number for "max"


class Allowance(NamedTuple):
    """A group's limit, and what its processes hold that cannot be dropped, in bytes."""

    limit: int
    used: int


def _allowance(folder: Path, limit_file: str, used_name: str) -> Allowance:
    limit, used = int((folder / limit_file).read_text()), 0
    if limit >= UNLIMITED:
        raise ValueError("no limit")
    with suppress(OSError, KeyError):
        lines = (folder / "memory.stat").read_text().splitlines()
        used = int(dict(map(str.split, lines))[used_name])
    return Allowance(limit, used)


def allowances() -> Iterator[Allowance]:
    """Of this process's group and of each above it, in version 1 or 2. The least one binds."""
    lines = MEMBERSHIP.read_text().splitlines() if MEMBERSHIP.exists() else []
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if not controllers:
            mount, names = MOUNT, ("memory.max", "anon")
        elif "memory" in controllers.split(","):
            mount, names = MOUNT / "memory", ("memory.limit_in_bytes", "total_rss")
        else:
            continue
        group = PurePosixPath(path.lstrip("/"))
        for level in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such level in a container, or "max"
                yield _allowance(mount / level, *names)
