from pivoter.kernel.arrays import Offsets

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
    def scan(self, text: bytes, start: int, pairs: Offsets) -> tuple[int, int, int]: ...
