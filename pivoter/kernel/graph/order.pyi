from pivoter.kernel.arrays import Array, Dag, Offsets, Vertices, Words

def degeneracy(offsets: Offsets, neighbours: Vertices) -> int: ...
def orient(
    offsets: Offsets, neighbours: Vertices, states: Array
) -> tuple[Vertices, Offsets, Vertices]: ...
def count_blocks(offsets: Offsets, targets: Vertices, start: int, stop: int) -> int: ...
def fill_blocks(
    offsets: Offsets,
    targets: Vertices,
    start: int,
    stop: int,
    first: int,
    starts: Offsets,
    blocks: Words,
) -> None: ...
def find_arcs(orientation: Dag, tails: Vertices, heads: Vertices) -> Offsets: ...
