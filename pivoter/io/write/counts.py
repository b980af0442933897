"""Writing counts as a text table, CSV, JSON or Parquet."""

import gzip
import json
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from pivoter.base.atomic import replacing
from pivoter.base.exact import to_decimal
from pivoter.estimates import CliqueEstimates
from pivoter.io.write import estimates
from pivoter.io.write.cells import csv_field
from pivoter.kernel.arrays import Array, Bytes, Offsets
from pivoter.kernel.local.text import decimals, interleave
from pivoter.local import Chunk, LocalCounts
from pivoter.results import CliqueCounts

Result: TypeAlias = CliqueCounts | LocalCounts | CliqueEstimates
Column: TypeAlias = tuple[Offsets, Bytes, Offsets]

FORMATS = ("table", "csv", "json")
_SUFFIXES = {".csv": "csv", ".json": "json", ".parquet": "parquet"}


def format_of(path: Path) -> str | None:
    """The format that a file's suffix names, with or without ``.gz``."""
    return _SUFFIXES.get(Path(path.name.lower().removesuffix(".gz")).suffix)


def save(result: Result, path: Path, format: str) -> None:
    with replacing(path) as stream:
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=3, fileobj=stream, mtime=0) as packed:
                write(result, packed, format)  # type: ignore[arg-type]
        else:
            write(result, stream, format)


def write(result: Result, stream: BinaryIO, format: str) -> None:
    if isinstance(result, CliqueEstimates):
        if format == "json":
            stream.write(f"{json.dumps(summary(result))}\n".encode())
        else:
            estimates.write_estimates(result, stream, format)
    elif format == "parquet":
        from pivoter.io.write.parquet import write_parquet

        write_parquet(result, stream)
    elif isinstance(result, CliqueCounts):
        stream.write(_global_text(result, format).encode())
    else:
        for part in (_local_json if format == "json" else _local_rows)(result, format):
            stream.write(part)


def summary(result: Result) -> dict[str, Any]:
    """The JSON fields of a result, with the counts of a global one."""
    run = result.run
    fields: dict[str, Any] = {
        "vertices": run.vertices,
        "edges": run.edges,
        "degeneracy": run.degeneracy,
        "max_k": result.max_k,
    }
    if result.sizes.chosen:
        fields["k"] = list(result.sizes.chosen)
    if isinstance(result, CliqueEstimates):
        fields |= estimates.fields(result)
    if isinstance(result, CliqueCounts):
        fields["counts"] = {str(k): to_decimal(count) for k, count in result.items()}
        if result.tree_nodes is not None:
            fields["tree_nodes"] = to_decimal(result.tree_nodes)
    return fields | {"seconds": {phase: round(time, 6) for phase, time in run.seconds.items()}}


def _global_text(counts: CliqueCounts, format: str) -> str:
    if format == "json":
        return json.dumps(summary(counts)) + "\n"
    if format == "csv":
        return "k,count\n" + "".join(f"{k},{to_decimal(count)}\n" for k, count in counts.items())
    rows = [(str(k), to_decimal(counts[k])) for k in counts.sizes.chosen or counts]
    rows.insert(0, ("k", "count"))
    left, right = (max(len(row[column]) for row in rows) for column in (0, 1))
    return "".join(f"{k:>{left}}  {count:>{right}}\n" for k, count in rows)


def _texts(texts: list[str], picks: Array) -> Column:
    data = [text.encode("utf-8", "backslashreplace") for text in texts]
    offsets = np.cumsum([0, *map(len, data)], dtype=np.int64)
    return offsets, np.frombuffer(b"".join(data), np.uint8), picks.astype(np.int64)


def _labels(
    result: LocalCounts, chunk: Chunk, end: int, spell: Callable[[Any], str]
) -> tuple[list[str], Array]:
    """The text of each distinct vertex at one end of a chunk's items, and each count's choice."""
    vertices, picks = np.unique(chunk.ends[:, end], return_inverse=True)
    return [spell(label) for label in result.graph.labels[vertices].tolist()], picks[chunk.items]


def _digits(chunk: Chunk) -> Column:
    return *decimals(chunk.counts), np.arange(len(chunk.items), dtype=np.int64)


def _printable(value: Hashable) -> str:
    text = to_decimal(value) if type(value) is int else str(value)
    return text if text.isprintable() else repr(text)


def _local_rows(result: LocalCounts, format: str) -> Iterator[bytes | bytearray]:
    sizes, names = result.k, result.END_NAMES
    if format == "csv":
        spell, gap, width, k_width = csv_field, ",", 0, 0
    else:
        longest = max(map(len, map(_printable, result.graph.labels.tolist())), default=0)
        spell, gap = _printable, "  "
        width, k_width = min(40, max(longest, *map(len, names))), len(str(max(sizes, default=0)))
    heads = [*(name.ljust(width) for name in names), "k".rjust(k_width), "count"]
    yield (gap.join(heads) + "\n").encode()
    k_texts = [str(k).rjust(k_width) + gap for k in sizes]
    for chunk in result.chunks():
        columns = [
            _texts(*_labels(result, chunk, end, lambda label: spell(label).ljust(width) + gap))
            for end in range(len(names))
        ]
        ending = _texts(["\n"], np.zeros_like(chunk.items))
        yield interleave([*columns, _texts(k_texts, chunk.columns), _digits(chunk), ending])


def _local_json(result: LocalCounts, format: str) -> Iterator[bytes | bytearray]:
    """An object for each item, such as ``{"vertex": 7, "counts": {"1": "1"}}``."""
    names = result.END_NAMES
    fields = summary(result) | {"per": "vertex" if len(names) == 1 else "edge"}
    yield (json.dumps(fields)[:-1] + ', "counts": [').encode()
    keys = [f'"{k}": "' for k in result.k]
    started = False
    for chunk in filter(lambda chunk: len(chunk.items), result.chunks()):
        opens, columns = chunk.columns == 0, []
        for end, name in enumerate(names):
            texts, picks = _labels(result, chunk, end, lambda label: json.dumps(label, default=str))
            before = ",\n{" if end == 0 else ""
            after = ', "counts": {' if end == len(names) - 1 else ", "
            texts = [f'{before}"{name}": {text}{after}' for text in texts]
            columns.append(_texts([*texts, ""], np.where(opens, picks, len(texts))))
        ending = _texts(['", ', '"}}'], np.append(opens[1:], True))
        text = interleave([*columns, _texts(keys, chunk.columns), _digits(chunk), ending])
        yield text if started else text[1:]
        started = True
    yield b"\n]}\n"
