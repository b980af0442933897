from pivoter.kernel.arrays import Dag, Offsets, Vertices

def shade(
    orientation: Dag, k: int, roots: Vertices, places: Vertices, stop: bytearray
) -> tuple[int, Vertices, Vertices]: ...
def count_hits(
    orientation: Dag, vertices: Vertices, starts: Offsets, shapes: Vertices, seed: int
) -> int: ...
