from pivoter.kernel.arrays import Offsets, Vertices, Words

def count_degrees(
    offsets: Offsets,
    neighbours: Vertices,
    alive: Words,
    whole: bool,
    start: int,
    stop: int,
    degrees: Vertices,
    tally: Offsets,
) -> int: ...
def remove_low(
    alive: Words, start: int, stop: int, numbers: Vertices, cursors: Offsets, order: Vertices
) -> None: ...
def list_among(
    offsets: Offsets,
    neighbours: Vertices,
    members: Words,
    vertices: Vertices,
    numbers: Vertices,
    starts: Offsets,
    out: Vertices,
) -> None: ...
def list_later(
    offsets: Offsets,
    neighbours: Vertices,
    ranks: Vertices,
    start: int,
    stop: int,
    sizes: Offsets,
    lists: Vertices,
    used: Offsets,
) -> tuple[int, int]: ...
def place_lists(
    ranks: Vertices,
    start: int,
    stop: int,
    lists: Vertices,
    first: int,
    starts: Offsets,
    targets: Vertices,
) -> None: ...
def accumulate(sizes: Offsets, total: int) -> None: ...
