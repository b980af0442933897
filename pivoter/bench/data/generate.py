"""Seeded graphs that resemble the paper's. Each takes a rough number of edges.

They use NumPy's legacy generator, whose streams are frozen, so that a graph never changes.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np
from numpy.random import RandomState

from pivoter.kernel.arrays import Array


def _among(members: Array, density: float, random: RandomState) -> Array:
    """Random edges within each row of `members`."""
    first, second = np.triu_indices(members.shape[1], 1)
    row, pair = np.nonzero(random.random_sample((len(members), len(first))) < density)
    return np.column_stack((members[row, first[pair]], members[row, second[pair]]))


def _skewed(random: RandomState, below: int | Array, shape: int | tuple[int, ...]) -> Array:
    """Vertices under `below`, the early ones far more often, which gives power-law degrees."""
    draws = random.random_sample(shape)
    return np.asarray(below * draws * draws, np.int64)


def citations(edges: int) -> Iterator[Array]:
    """Papers cite older ones and copy their references. A smaller graph is a larger one's past."""
    papers = np.arange(edges // 6)
    first, second = (_skewed(RandomState(seed), papers, len(papers)) for seed in (1, 2))
    copied = first[first], second[first], first[first[first]], first[second]
    for cited in (first, second, *copied):
        yield np.column_stack((papers, cited))


def social(edges: int) -> Iterator[Array]:
    """Overlapping communities of many sizes, the larger ones sparser, and links to the popular."""
    random, people = RandomState(3), max(edges // 14, 400)
    for size, density, share in ((6, 0.9, 0.2), (15, 0.7, 0.25), (36, 0.75, 0.25), (80, 0.66, 0.2)):
        communities = max(1, round(2 * share * edges / (density * size * (size - 1))))
        batch = 4_000_000 // size**2
        for start in range(0, communities, batch):
            count = min(batch, communities - start)
            near = random.randint(people, size=(count, 1)) + random.randint(
                40 * size, size=(count, size)
            )
            yield _among(near % people, density, random)
    for start in range(0, edges // 10, 1_000_000):
        count = min(1_000_000, edges // 10 - start)
        yield np.column_stack((random.randint(people, size=count), _skewed(random, people, count)))


def web(edges: int) -> Iterator[Array]:
    """Sites whose menu pages form a large clique, which the other pages link into."""
    random, start, made = RandomState(4), 0, 0
    while made < edges:
        menu = int(min(90, 5 / (random.random_sample() + 0.01)))
        pages = np.arange(start + menu, start + menu + random.randint(10, 120))
        sections = random.random_sample((4, menu)) < 0.4
        page, link = np.nonzero(sections[random.randint(4, size=len(pages))])
        site = (
            _among(np.arange(start, start + menu)[None], 0.997, random),
            np.column_stack((pages[page], start + link)),
            np.column_stack((pages, _skewed(random, pages, len(pages)))),
        )
        start, made = int(pages[-1]) + 1, made + sum(map(len, site))
        yield from site


def near_clique(edges: int) -> Iterator[Array]:
    """A core of 60 vertices that misses one edge in twelve, inside a sparse graph."""
    yield _among(np.arange(1000, 1060)[None], 11 / 12, RandomState(5))
    yield from citations(edges)


def _blocks(edges: int) -> Iterator[list[int]]:
    random, made = RandomState(6), 0
    while made < edges:
        parts = random.randint(1, 6, size=random.randint(3, 9)).tolist()
        made += (sum(parts) ** 2 - sum(part**2 for part in parts)) // 2
        yield parts


def multipartite(edges: int) -> Iterator[Array]:
    """Disjoint complete multipartite graphs, whose counts have a closed form."""
    start = 0
    for parts in _blocks(edges):
        part = np.repeat(np.arange(len(parts)), parts)
        yield start + np.argwhere(part[:, None] < part)
        start += len(part)


def multipartite_counts(edges: int) -> dict[int, int]:
    """A clique takes at most one vertex from each part: the product of the 1 + size x."""
    counts = Counter[int]()
    for parts in _blocks(edges):
        terms = reduce(np.convolve, (np.array([1, part]) for part in parts)).tolist()
        counts.update(dict(enumerate(terms[1:], 1)))
    return dict(counts)


GENERATORS: dict[str, Callable[[int], Iterator[Array]]] = {
    generator.__name__: generator
    for generator in (citations, social, web, near_clique, multipartite)
}
CLOSED_FORMS = {"multipartite": multipartite_counts}
