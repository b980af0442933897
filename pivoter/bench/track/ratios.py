"""Estimating a ratio from noisy samples of its logarithm, in a way that outliers cannot sway."""

import math
import statistics
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple


class Ratio(NamedTuple):
    """New over old. With too few samples, the interval runs from 0 to infinity."""

    value: float
    low: float
    high: float


def estimate(logs: Sequence[float], risk: float) -> Ratio:
    """Hodges and Lehmann's estimate, and the signed-rank interval that misses with chance `risk`.

    It assumes only that the noise is symmetric, which a random order of the two sides ensures.
    """
    means = sorted((a + b) / 2 for a, b in combinations_with_replacement(logs, 2))
    n, score = len(logs), statistics.NormalDist().inv_cdf(1 - risk / 2)
    outside = math.floor(len(means) / 2 - score * math.sqrt(n * (n + 1) * (2 * n + 1) / 24))
    value = math.exp(statistics.median(means))
    if outside < 0:
        return Ratio(value, 0, math.inf)
    return Ratio(value, math.exp(means[outside]), math.exp(means[-1 - outside]))


def spread(values: Sequence[float]) -> float:
    """A standard deviation, from the median distance to the median."""
    middle = statistics.median(values)
    return 1.4826 * statistics.median(abs(value - middle) for value in values)
