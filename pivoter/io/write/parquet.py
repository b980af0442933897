"""Parquet, with the CSV's columns. Counts are int64, or decimal text if any is wider."""

from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pivoter.base import exact
from pivoter.kernel.local.text import decimals
from pivoter.local import LocalCounts
from pivoter.results import CliqueCounts


def write_parquet(result: CliqueCounts | LocalCounts, stream: BinaryIO) -> None:
    if isinstance(result, LocalCounts):
        _write_local(result, stream)
        return
    counts = result.to_numpy()
    column = list(map(exact.to_decimal, counts)) if counts.dtype == object else counts
    pq.write_table(pa.table({"k": pa.array(list(result), pa.int32()), "count": column}), stream)


def _write_local(result: LocalCounts, stream: BinaryIO) -> None:
    labels = result.graph.labels
    labels = pa.array(list(map(str, labels)) if labels.dtype == object else labels)
    narrow = all(exact.fit_int64(chunk.counts) for chunk in result.chunks())
    schema = pa.schema(
        [(name, labels.type) for name in result.END_NAMES]
        + [("k", pa.int32()), ("count", pa.int64() if narrow else pa.large_string())]
    )
    sizes = np.array(result.k, np.int32)
    with pq.ParquetWriter(stream, schema) as writer:
        for chunk in result.chunks():
            if narrow:
                counts = exact.from_words(chunk.counts)
            else:
                buffers = map(pa.py_buffer, decimals(chunk.counts))
                counts = pa.LargeStringArray.from_buffers(len(chunk.items), *buffers)
            ends = [labels.take(end[chunk.items]) for end in chunk.ends.T]
            writer.write_table(pa.table([*ends, sizes[chunk.columns], counts], schema=schema))
