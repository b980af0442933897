from pivoter.kernel.arrays import Array

class Scanner:
    def __init__(
        self,
        delimiter: int,
        first: int,
        second: int,
        comments: bytes,
        tags: bytes,
        low: int,
        high: int,
    ) -> None: ...
    def scan(self, text: bytes, start: int) -> tuple[int, Array, int]: ...
