"""The graphs of a run: the catalogue's suites, and the user's own."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from pivoter.bench import paths


def slug(name: str) -> str:
    """A name that is safe in paths and wildcards, and distinct for distinct names."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,59}", name):
        return name
    stem = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40] or "name"
    return f"{stem}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Dataset:
    """An entry of ``datasets/catalog.yaml``, or of the config's ``graphs`` (suite ``own``)."""

    name: str
    suite: str
    generator: str | None = None
    edges: int | None = None
    path: str | None = None
    url: str | None = None
    sha256: str | None = None
    aminer_member: str | None = None
    read: dict[str, Any] = field(default_factory=dict)
    counts: dict[Any, int] = field(default_factory=dict)
    tables: list[int] = field(default_factory=list)
    paper: dict[str, Any] = field(default_factory=dict)

    @property
    def slug(self) -> str:
        return slug(self.name)

    @property
    def known(self) -> dict[int, int]:
        return {int(k): count for k, count in self.counts.items()}

    @property
    def record(self) -> Path:
        """What came of trying to obtain the graph."""
        return paths.PREPARED / f"{self.slug}.json"

    @property
    def stamp(self) -> Path:
        """Tells Snakemake that the record is current. Snakemake deletes what it is to remake."""
        return paths.PREPARED / f"{self.slug}.tried"

    def outcome(self) -> dict[str, Any]:
        """The record's content."""
        try:
            return dict(json.loads(self.record.read_text()))
        except FileNotFoundError:
            return {"status": "pending"}

    @property
    def binary(self) -> Path:
        return paths.PREPARED / f"{self.slug}.npz"

    @property
    def edge_list(self) -> Path:
        """The graph as outside programs get it."""
        return paths.PREPARED / f"{self.slug}.el"

    @property
    def file_name(self) -> str:
        name = PurePosixPath(unquote(urlsplit(self.url or "").path)).name
        return name if name.strip(".") else "graph"

    @property
    def download(self) -> Path:
        """Users' addresses may end alike, so each gets a folder."""
        folder = slug(self.url or "") if self.suite == "own" else ""
        return paths.DOWNLOADS / folder / self.file_name

    @property
    def unread(self) -> Path:
        """Where a complete download waits until it has been read and checked."""
        return self.download.with_name(self.download.name + ".unread")

    def local_copies(self, mirror: str | None) -> list[Path]:
        if self.path:
            places = [Path(self.path).expanduser()]
        elif self.url:
            places = [Path(mirror).expanduser() / self.file_name] if mirror else []
            places += [self.download, self.unread]
        else:
            places = []
        return [place for place in places if place.is_file()]
