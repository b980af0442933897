from pivoter.arrays import Offsets, Vertices
from pivoter.graph import Orientation

def shade(
    orientation: Orientation, k: int, roots: Vertices, places: Vertices, stop: bytearray
) -> tuple[int, Vertices, Vertices]: ...
def count_hits(
    orientation: Orientation, vertices: Vertices, starts: Offsets, shapes: Vertices, seed: int
) -> int: ...
