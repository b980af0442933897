from pivoter.kernel.arrays import Offsets, Vertices, Words

class Rows:
    count: int
    nbytes: int
    sizes: list[int]
    def __init__(
        self, count: int, sizes: list[int], degrees: Offsets | None, limit: int
    ) -> None: ...
    def shapes(self, items: Offsets) -> tuple[Vertices, Vertices]: ...
    def words(self, items: Offsets) -> Words: ...
