"""Judging answers against published counts, closed forms and each other."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

STANDARD_ERRORS = 4


@dataclass(frozen=True)
class Claim:
    """One run's counts. A `complete` claim also says that there are no larger cliques."""

    algorithm: str
    counts: Mapping[int, int]
    complete: bool

    @classmethod
    def of(cls, job: Mapping[str, Any], answer: Mapping[str, Any]) -> "Claim":
        counts = {int(k): int(Decimal(count)) for k, count in answer["counts"].items()}
        return cls(job["algorithm"], counts, job["k"] is None and not answer.get("partial"))

    def at(self, k: int) -> int | None:
        beyond = self.complete and k > max(self.counts, default=0)
        return self.counts.get(k, 0 if beyond else None)


class Judge:
    """The evidence about one graph."""

    def __init__(self, known: Claim, claims: list[Claim]) -> None:
        self._known, self._claims = known, claims
        self._sizes = sorted({k for claim in (known, *claims) for k in claim.counts})

    def _votes(self, k: int) -> Counter[int]:
        """How many algorithms give each count."""
        said = {(claim.algorithm, claim.at(k)) for claim in self._claims}
        return Counter(count for _, count in said if count is not None)

    def truth(self, k: int) -> int | None:
        """The known count, or else the one that most algorithms give."""
        if (known := self._known.at(k)) is not None:
            return known
        top = self._votes(k).most_common(2)
        return top[0][0] if top and (len(top) == 1 or top[0][1] > top[1][1]) else None

    def of_claim(self, claim: Claim) -> tuple[str, str]:
        """The verdict, and its grounds. In a dispute without a majority, every side is wrong."""
        stated = [k for k in self._sizes if claim.at(k) is not None]
        for k in stated:
            if claim.at(k) != self.truth(k):
                source = "the known count" if self._known.at(k) is not None else "other runs"
                return "wrong", f"k = {k} disagrees with {source}"
        confirmed = [
            k for k in stated if self._known.at(k) is not None or max(self._votes(k).values()) > 1
        ]
        # Vertices and edges alone say nothing about the search.
        if confirmed and (confirmed[-1] >= 3 or confirmed == stated):
            return "correct", f"{len(confirmed)} of {len(stated)} sizes confirmed"
        return "unchecked", ""

    def of_estimate(self, k: int, estimate: int, standard_error: int) -> tuple[str, str]:
        truth = self.truth(k)
        if truth is None:
            return "unchecked", ""
        # Both numbers were rounded to integers.
        if abs(estimate - truth) <= STANDARD_ERRORS * standard_error + 2 * bool(standard_error):
            return "correct", f"within {STANDARD_ERRORS} standard errors"
        return "wrong", f"more than {STANDARD_ERRORS} standard errors from the count"
