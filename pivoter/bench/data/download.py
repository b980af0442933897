"""Downloading to a partial file, with progress, retries and resumption."""

import http.client
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

TIMEOUT_SECONDS = 8.0
PAUSE_SECONDS = 0.5
FRUITLESS_TRIES = 3
REPORT_SECONDS = 5.0
RANGE_NOT_SATISFIABLE = 416
PASSING_STATUSES = {408, RANGE_NOT_SATISFIABLE, 429, 500, 502, 503, 504}


class DownloadError(Exception):
    """A download that failed for good. The message is the reason."""


def _version_file(partial: Path) -> Path:
    return partial.with_name(partial.name + ".version")


def discard(partial: Path) -> None:
    partial.unlink(missing_ok=True)
    _version_file(partial).unlink(missing_ok=True)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _try_once(url: str, partial: Path) -> None:
    request = urllib.request.Request(url, headers={"User-Agent": "pivoter"})
    have, version = _size(partial), _version_file(partial)
    if have:
        request.add_header("Range", f"bytes={have}-")
        if _size(version):  # the server then sends the whole file if it has changed
            request.add_header("If-Range", version.read_text())
    with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
        if response.status != http.client.PARTIAL_CONTENT:
            have = 0
        elif not response.headers.get("Content-Range", "").startswith(f"bytes {have}-"):
            discard(partial)
            raise ConnectionError("the server resumed at the wrong place")
        total = None if response.length is None else have + response.length
        due = time.monotonic() + REPORT_SECONDS
        with partial.open("ab" if have else "wb") as stream:
            version.write_text(response.headers["ETag"] or response.headers["Last-Modified"] or "")
            while data := response.read1(1 << 20):
                have += stream.write(data)
                if time.monotonic() >= due:
                    due += REPORT_SECONDS
                    of = f" of {total / 1e6:.1f}" if total else ""
                    print(f"{partial.stem}: {have / 1e6:.1f}{of} MB", file=sys.stderr, flush=True)
    if total is not None and have < total:
        raise ConnectionError(f"the connection was cut after {have} of {total} bytes")


def download(url: str, partial: Path) -> None:
    """Complete `partial`. Tries go on while they gain ground; what they gained is kept."""
    partial.parent.mkdir(parents=True, exist_ok=True)
    print(f"downloading {url}", file=sys.stderr, flush=True)
    fruitless, furthest = 0, _size(partial)
    while True:
        try:
            _try_once(url, partial)
            return
        except urllib.error.HTTPError as error:
            reason = f"HTTP {error.code} {error.reason}"
            if error.code not in PASSING_STATUSES:
                raise DownloadError(reason) from None
            if error.code == RANGE_NOT_SATISFIABLE:
                discard(partial)
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
            reason = str(cause) or type(cause).__name__
            fruitless += FRUITLESS_TRIES * isinstance(cause, TimeoutError)  # it has cost enough
        fruitless = 0 if _size(partial) > furthest else fruitless + 1
        furthest = max(furthest, _size(partial))
        if fruitless >= FRUITLESS_TRIES:
            raise DownloadError(reason)
        time.sleep(PAUSE_SECONDS * fruitless)
