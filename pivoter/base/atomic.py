"""Writing a file so that it is either whole or as it was."""

import io
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

WRITE_BEHIND = 16 << 20


class _Eager(io.BufferedWriter):
    """Has the disk start on a long file, so that little is left to wait for at its end."""

    _unsynced = 0
    _syncing: threading.Thread | None = None
    _failure: OSError | None = None

    def _sync(self) -> None:
        try:
            os.fsync(self.fileno())
        except OSError as error:  # the system may report it only once
            self._failure = error

    def write(self, data: Any, /) -> int:
        count = super().write(data)
        self._unsynced += count
        if self._unsynced > WRITE_BEHIND and not (self._syncing and self._syncing.is_alive()):
            self._unsynced, self._syncing = 0, threading.Thread(target=self._sync)
            self._syncing.start()
        return count

    def close(self) -> None:
        if self._syncing:
            self._syncing.join()
        super().close()
        if self._failure:
            raise self._failure


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the name `path` once the block ends without error."""
    # A pipe or a device cannot be renamed over.
    if Path(path).exists() and not Path(path).is_file():
        with Path(path).open("wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        stream = _Eager(io.FileIO(temporary, "xb"))
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        with stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as stream:
        stream.write(text.encode())
