"""kClist and Turán-Shadow, which the paper compares with. Installed as ``pivoter.baselines``.

They share Pivoter's reader, ordering, compiler flags and threads, so only the algorithm differs.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import comb, sqrt
from typing import NamedTuple

import numpy as np

from pivoter import kernel
from pivoter.arrays import Array, Vertices
from pivoter.convert import GraphLike, as_graph
from pivoter.graph import Orientation
from pivoter.threads import Team, positive

SAMPLES = 50_000
BLOCKS = 256  # fixed, so that the estimate does not depend on the number of threads


def _trivial(orientation: Orientation, k: int) -> int | None:
    if positive("k", k) <= 2:
        return len(orientation.order if k == 1 else orientation.targets)
    return 0 if k > orientation.degeneracy + 1 else None


def count_kclist(graph: GraphLike, k: int, threads: int | None = None) -> int:
    """The exact number of k-cliques, by kClist with the shortcut for sets that are cliques."""
    orientation = as_graph(graph).orient()
    if (known := _trivial(orientation, k)) is not None:
        return known
    compiled = kernel.load("pivoter.baselines.kclist")
    team, cursor, counts = Team(threads, k), np.zeros(1, np.int64), list[int]()
    team.run(lambda: counts.append(compiled.count_claimed(orientation, k, cursor, team.stop)))
    return sum(counts)


@dataclass(frozen=True)
class Estimate:
    """An estimated count. The shadow has `shadow_sets` sets, with `shadow_size` vertices in all."""

    estimate: int
    standard_error: int = 0
    shadow_sets: int = 0
    shadow_size: int = 0


class _Block(NamedTuple):
    exact: int
    shapes: Vertices
    vertices: Vertices

    def weights(self) -> tuple[int, Array]:
        """The sum of C(|S|, l) over the members, and each one's share of it."""
        levels = int(self.shapes[:, 1].max(initial=0)) + 1
        kinds = self.shapes[:, 0].astype(np.int64) * levels + self.shapes[:, 1]
        tally = np.bincount(kinds)
        each = {kind: comb(*divmod(kind, levels)) for kind in np.flatnonzero(tally).tolist()}
        total = sum(weight * int(tally[kind]) for kind, weight in each.items())
        shares = np.zeros(len(tally))
        shares[list(each)] = [weight / total for weight in each.values()]
        return total, shares[kinds]


def estimate_turan_shadow(
    graph: GraphLike, k: int, threads: int | None = None, samples: int = SAMPLES, seed: int = 0
) -> Estimate:
    """An unbiased estimate of the number of k-cliques, rounded to an integer."""
    positive("samples", samples)
    orientation = as_graph(graph).orient()
    if (known := _trivial(orientation, k)) is not None:
        return Estimate(known)
    compiled = kernel.load("pivoter.baselines.turan_shadow")
    roots = np.flatnonzero(np.diff(orientation.offsets) >= k - 1).astype(np.int32)
    team, waiting = Team(threads, k), iter(range(min(BLOCKS, len(roots))))
    made: dict[int, tuple[_Block, int]] = {}

    def shade() -> None:
        places = np.zeros(len(orientation.order), np.int32)
        for index in waiting:
            mine = roots[index::BLOCKS].copy()
            block = _Block(*compiled.shade(orientation, k, mine, places, team.stop))
            made[index] = block, block.weights()[0]

    team.run(shade)
    blocks = [made[index] for index in sorted(made)]
    exact, total = sum(block.exact for block, _ in blocks), sum(weight for _, weight in blocks)
    if not total:
        return Estimate(exact)

    random, hits = np.random.default_rng(seed), 0
    blocks = [item for item in blocks if item[1]]
    draws = random.multinomial(samples, [weight / total for _, weight in blocks])
    for (block, _), count in zip(blocks, draws, strict=True):
        if count:
            chosen = random.choice(len(block.shapes), count, p=block.weights()[1])
            starts = np.cumsum(block.shapes[:, 0], dtype=np.int64)[chosen] - block.shapes[chosen, 0]
            hits += compiled.count_hits(
                orientation, block.vertices, starts, block.shapes[chosen], random.integers(2**63)
            )
    # Two made-up hits and misses keep the error bar open when every draw had the same outcome.
    rate = (hits + 2) / (samples + 4)
    return Estimate(
        exact + round(Fraction(total * hits, samples)),
        round(total * Fraction(sqrt(rate * (1 - rate) / samples))),
        sum(len(block.shapes) for block, _ in blocks),
        sum(len(block.vertices) for block, _ in blocks),
    )
