"""The work of some tasks, from random paths down their recursion; and a count's progress."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from pivoter.run.tasks import Piece, Roots, Task

if TYPE_CHECKING:
    from pivoter.kernel.arrays import Offsets
    from pivoter.kernel.engine import Sampler

EVEN_SHARE = 0.15  # of the probes go by a set's size, and the others by its fourth power
GOLDEN = (5**0.5 - 1) / 2
SECONDS_PER_WORK = (0.3e-9, 8e-9)  # the range that a measured rate is trusted in

QUIET_SECONDS = 0.08
SECONDS_PER_VERTEX = 1e-6  # a forecast starts with a pass over the roots, which must stay cheap
SHARE_OF_COUNT = 0.01
SHARE_OF_TIME = 0.15
MOST_SECONDS = 5.0


class Forecast:
    """An estimate that improves with each probe. The probes' order is fixed, and so is `work`."""

    def __init__(
        self, sampler: "Sampler", offsets: "Offsets", tasks: list[Task], ends: int
    ) -> None:
        self._sampler, self._ends = sampler, ends
        self._pieces = [task for task in tasks if isinstance(task, Piece)]
        ranges = [
            (np.arange(t.start, t.stop, t.step), t.below) for t in tasks if isinstance(t, Roots)
        ]
        kept = (roots[offsets[roots + 1] - offsets[roots] < below] for roots, below in ranges)
        self._roots = np.concatenate([np.empty(0, np.int64), *kept])
        of_pieces = [piece.members.bit_count() for piece in self._pieces]
        sizes = np.concatenate((of_pieces, offsets[self._roots + 1] - offsets[self._roots])) + 1.0
        steep = np.square(np.square(sizes))
        steep[: len(of_pieces)] *= [
            size if p.root < 0 else 1 for p, size in zip(self._pieces, of_pieces, strict=True)
        ]
        self._chances = (1 - EVEN_SHARE) * steep / (steep.sum() or 1) + EVEN_SHARE * sizes / (
            sizes.sum() or 1
        )
        self._ends_at = np.cumsum(self._chances)
        self._work = self._seconds = 0.0
        self.probes = self.spent = 0  # and the work of making them

    def probe(self) -> None:
        """The golden ratio spreads the probes evenly over the tasks, however many there are."""
        self.probes += 1
        if not len(self._chances):
            return
        at = int(self._ends_at.searchsorted(self.probes * GOLDEN % 1 * self._ends_at[-1]))
        if at < len(self._pieces):
            root, _, held, members = self._pieces[at]
            work, seconds = self._sampler.probe(root, held, members, self._ends, self.probes)
        else:
            root = int(self._roots[at - len(self._pieces)])
            work, seconds = self._sampler.probe(root, 0, None, self._ends, self.probes)
        self.spent += self._sampler.work
        self._work += work / float(self._chances[at])
        self._seconds += seconds / float(self._chances[at])

    def refine(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        self.probe()
        while time.perf_counter() < end:
            self.probe()

    @property
    def work(self) -> float:
        return self._work / (self.probes or 1)

    @property
    def seconds(self) -> float:
        """On one thread."""
        least, most = (rate * self._work for rate in SECONDS_PER_WORK)
        return min(max(self._seconds, least), most) / (self.probes or 1)


class Progress:
    """The share of a count that is done. Probing takes about a hundredth of the count's time.

    Once half of what was forecast is done, what is left is forecast anew.
    """

    def __init__(self, forecast: Callable[[], tuple[Forecast, int]], vertices: int) -> None:
        self._make = forecast
        self._start = time.perf_counter()
        self._quiet = max(QUIET_SECONDS, SECONDS_PER_VERTEX * vertices)
        self._forecast: Forecast | None = None
        self._before = 0  # the work that was done when the forecast was made
        self._spent = self._share = 0.0

    def share(self, done: int) -> float:
        start = time.perf_counter()
        elapsed = start - self._start
        if elapsed < self._quiet:
            return 0.0
        stale = self._forecast and 2 * (done - self._before) > self._forecast.work
        if not self._forecast or (stale and self._spent < 1.5 * SHARE_OF_COUNT * elapsed):
            self._forecast, self._before = self._make()
            self._forecast.refine(SHARE_OF_COUNT * elapsed / 3 if stale else 0.002)
        whole = (self._before + self._forecast.work) * elapsed / max(done, 1)
        allowed = min(SHARE_OF_COUNT * whole, SHARE_OF_TIME * elapsed, MOST_SECONDS)
        if allowed > self._spent:
            self._forecast.refine(min(allowed - self._spent, 0.1))
        self._spent += time.perf_counter() - start
        left = max(self._forecast.work - (done - self._before), self._forecast.work / 10)
        self._share = max(self._share, done / (done + left + 1))
        return self._share
