from pivoter.kernel.arrays import Bytes, Offsets, Texts, Vertices, Words
from pivoter.kernel.local.rows import Rows

SPARE: int

def decimals(numbers: Words) -> Texts: ...

class Lines:
    def __init__(
        self, rows: Rows, labels: Texts, joints: Texts, keys: Texts, repeated: bool
    ) -> None: ...
    def write(
        self, items: Offsets, vertices: Vertices, shapes: tuple[Vertices, Vertices]
    ) -> Bytes: ...
