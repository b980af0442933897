from pivoter.arrays import Offsets
from pivoter.graph import Orientation

def count_claimed(orientation: Orientation, k: int, cursor: Offsets, stop: bytearray) -> int: ...
