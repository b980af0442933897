"""The settings that override a reader's guesses."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

TABLE_FORMATS = ("edges", "matrix", "adjlist", "edge-index")
FORMATS = (
    *TABLE_FORMATS,
    *("dimacs", "mtx", "konect", "metis", "pajek", "sif", "graphml", "gml", "gexf"),
    *("graph6", "sparse6", "parquet", "npz"),
)
BLANKS = " "
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "blanks": BLANKS}


@dataclass
class Options:
    """See `read_graph`. None leaves a choice to the reader."""

    format: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    columns: Sequence[int | str] | None = None
    skip: int = 0
    comments: str | None = None
    labels: str | None = None
    encoding: str | None = None
    member: str | None = None
    min_weight: float | None = None
    weight_column: int | str | None = None

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise ValueError(f"the format must be one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.labels not in (None, "text"):
            raise ValueError(f"labels can only be set to 'text', not {self.labels!r}")
        if self.delimiter is not None:
            names = {**DELIMITERS, "\\t": "\t", "space": BLANKS}
            self.delimiter = names.get(self.delimiter, self.delimiter)
            if (
                len(self.delimiter) != 1
                or not self.delimiter.isascii()
                or self.delimiter in '\0\n"'
            ):
                raise ValueError(f"the delimiter must be a character, or {', '.join(DELIMITERS)}")
        if self.columns is not None and (
            isinstance(self.columns, str)
            or len(set(self.columns)) != 2
            or len(self.columns) != 2
            or any(isinstance(column, int) and not 0 <= column < 1 << 20 for column in self.columns)
        ):
            raise ValueError("columns must be two different names, or numbers from 1")
        if self.min_weight is not None and not (
            isinstance(self.min_weight, Real) and self.min_weight == self.min_weight
        ):
            raise ValueError(f"min_weight must be a number, not {self.min_weight!r}")
        if self.weight_column is not None and self.min_weight is None:
            raise ValueError("a weight column is of use only with a least weight (--min-weight)")
        if not (self.comments or "").isascii():
            raise ValueError("comments must be ASCII characters")
        if self.encoding is not None:
            try:
                b"\0\0\0\0".decode(self.encoding, "replace")
            except LookupError:
                raise ValueError(f"unknown text encoding {self.encoding!r}") from None
            self.encoding = codecs.lookup(self.encoding).name

    @property
    def describes_table(self) -> bool:
        """Whether a setting is given that only an edge list has."""
        return any(value is not None for value in (self.delimiter, self.header, self.columns))
