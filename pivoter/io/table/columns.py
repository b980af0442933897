"""Which two columns of a table of edges are the ends: by its header, or else by its values."""

from itertools import combinations

from pivoter.errors import InputError
from pivoter.io.table import headers
from pivoter.io.table.sample import Edges, Sample
from pivoter.io.table.values import Column, Pair, finest

MOST_COLUMNS = 40  # that are compared with each other
CLEAN = 0.95
SHARED = 0.3  # of their vocabulary: more than a weight shares with an end by chance
TELLING_ROWS = 6


def _are_rivals(chosen: Pair, other: Pair) -> bool:
    """Whether another pair would give another graph, with about as good a claim."""
    related = other.places == chosen.places or chosen.determines(other)
    return not related and other.sharing > 0 and 2 * other.strength >= chosen.strength


def _two_readings(sample: Sample, pairs: list[Pair]) -> InputError:
    readings = list(dict.fromkeys(pair.places for pair in pairs))[:6]
    one, other = (sample.title(*places) for places in readings[:2])
    seen = f"{one} could be the ends of the edges, but so could {other}"
    return sample.doubt(seen, readings)


def _candidates(sample: Sample) -> list[Column]:
    columns = [Column(sample, place) for place in range(min(sample.width, MOST_COLUMNS))]
    used = [column for column in columns if column.values]
    unlabelled = [c for c in used if c.name is None or not headers.is_row_label(c.name)]
    return unlabelled if len(unlabelled) > 1 else used


def _sharing(columns: list[Column]) -> list[Pair]:
    """The pairs that share labels, strongest first."""
    pairs = (Pair(a, b) for a, b in combinations(columns, 2))
    return sorted((p for p in pairs if p.sharing and p.clean), key=lambda pair: -pair.strength)


def by_header(sample: Sample) -> Edges | None:
    def usable(places: list[tuple[int, int]]) -> list[Pair]:
        pairs = [Pair(Column(sample, a), Column(sample, b)) for a, b in places[:MOST_COLUMNS]]
        return [p for p in pairs if not any(c.measures or c.named_attribute for c in (p.a, p.b))]

    roles, twins = headers.role_pairs(sample.names), headers.twin_pairs(sample.names)
    named = usable(roles)
    # "start" and "end" beside two people are times, and weight1 and weight2 are no ends either.
    sure = [pair for pair in named if not headers.may_be_times(pair.a.name or "")]
    pairs = sure or usable(twins) or named
    if not pairs:
        plain = [
            pair
            for pair in roles[:1]
            if not any(headers.is_attribute(sample.names[at]) for at in pair)
        ]
        others = _sharing([column for column in _candidates(sample) if not column.measures])
        return Edges(plain[0], "the header names them") if plain and not others else None
    chosen = next(
        (pair for pair in pairs if pair.sharing and 2 * pair.clean >= max(p.clean for p in pairs)),
        pairs[0],
    )
    chosen = finest(chosen, pairs)
    if not sure:
        rivals = [pair for pair in pairs if _are_rivals(chosen, pair)]
        if rivals and not headers.looks_like_header([chosen.a.name or "", chosen.b.name or ""]):
            return None
        if not _are_plainly_ends(sample, chosen):
            return None
    return Edges(chosen.places, "the header names them")


def _are_plainly_ends(sample: Sample, twins: Pair) -> bool:
    """Twins such as x and y, or t1 and t2, yield to other columns that share labels better."""
    if headers.looks_like_header(
        [twins.a.name or "", twins.b.name or ""]
    ) and not headers.may_be_times(twins.a.name or ""):
        return True
    rest = [c for c in _candidates(sample) if not (c in twins or c.measures or c.named_attribute)]
    if headers.may_be_times(twins.a.name or "") and headers.looks_like_header(
        [c.name or "" for c in rest[:2]]
    ):
        return False
    return not any(
        _are_rivals(twins, pair) and pair.strength >= twins.strength for pair in _sharing(rest)
    )


def _refuse_vertex_table(sample: Sample, columns: list[Column]) -> None:
    if len(columns) > 1 and not any(
        pair.strength > SHARED for pair in _sharing([c for c in columns if not c.measures])
    ):
        for a, b in (columns[:2], columns[1::-1]):
            if (
                headers.is_vertex_table(a.name or "", b.name or "")
                and a.unique
                and not a.values & b.values
            ):
                both = sample.title(a.place, b.place)
                seen = f"this is a node table, with no edges: {both} are an id and a label"
                raise sample.doubt(
                    f"{seen}. If they are the ends of edges after all",
                    [(columns[0].place, columns[1].place)],
                )


def _upstages(sample: Sample, rival: Pair, first: Pair) -> bool:
    """Whether two columns of numbers make a better edge list than the first two do.

    Small weights look like ids, so the first two need something against them.
    """
    if rival.clean < CLEAN:
        return False
    rows = len(sample.rows)
    if any(column.counts_rows and column not in rival for column in (first.a, first.b)):
        return rows >= TELLING_ROWS or rival.sharing > first.sharing
    if rival.sharing < SHARED or not (sample.complete or not first.a.sorted_with_repeats):
        return False
    if first.clean < CLEAN and rival.sharing > first.sharing:
        return not any(column.unique and column not in first for column in (rival.a, rival.b))
    return rows >= TELLING_ROWS - 1 and first.sharing < 0.6 * rival.sharing


def _when_first_share(sample: Sample, first: Pair, pairs: list[Pair]) -> Pair:
    chosen = finest(first, (pair for pair in pairs if not pair.numeric or pair.sharing >= SHARED))
    rivals = [
        pair
        for pair in pairs
        if pair.places != chosen.places
        and not chosen.determines(pair)
        and (
            chosen.numeric and _upstages(sample, pair, chosen)
            if pair.numeric
            else _are_rivals(chosen, pair)
        )
    ]
    if (
        not chosen.numeric and chosen.a.few and chosen.b.few and chosen.clean < 0.5
    ):  # types, perhaps
        rivals += [
            p
            for p in pairs
            if p.numeric and p.clean >= CLEAN and p.sharing >= SHARED and p is not chosen
        ]
    if rivals:
        raise _two_readings(sample, [chosen, *rivals])
    return chosen


def _when_others_share(sample: Sample, first: Pair, pairs: list[Pair]) -> Pair | None:
    """The first two columns have no label in common. None if nothing speaks against them."""
    if first.numeric and all(pair.numeric for pair in pairs):
        if rivals := [pair for pair in pairs if _upstages(sample, pair, first)]:
            raise _two_readings(sample, [first, *rivals])
        return None
    best = finest(
        next((pair for pair in pairs if not pair.numeric and pair.clean > SHARED), pairs[0]), pairs
    )
    passed_over = [column for column in (first.a, first.b) if column not in best]
    doubled = any(best.determines(pair) and pair.determines(best) for pair in pairs)
    if best.numeric and not doubled:
        relation = len(passed_over) == 1 and not passed_over[0].numeric and passed_over[0].few
        if best.clean < CLEAN and not relation:
            return None
        if not relation or best.sharing < SHARED / 2 or best.clean < 2 * SHARED:
            raise _two_readings(sample, [best, first])
    if best.clean <= SHARED and first.clean >= CLEAN and len(passed_over) == 2:
        return None
    rivals = [
        pair for pair in pairs if _are_rivals(best, pair) and (best.numeric or not pair.numeric)
    ]
    if len(passed_over) == 2 and not all(
        c.unique or len(c.values) == 1 or c.named_attribute for c in passed_over
    ):
        rivals.append(first)
    if rivals:
        raise _two_readings(sample, [best, *rivals])
    return best


def by_values(sample: Sample, warnings: list[str]) -> Edges:
    columns = _candidates(sample)
    _refuse_vertex_table(sample, columns)
    if len(columns) <= 2:
        places = (columns[0].place, columns[1].place) if len(columns) == 2 else (0, 1)
        return Edges(places, "there are only two")
    ids = [column for column in columns if not column.measures]
    if len(ids) < 2 and Pair(*columns[:2]).sharing:
        ids = columns[:2]
    unnamed = [column for column in ids if not column.named_attribute]
    ids = unnamed if _sharing(unnamed) else ids[:2] + [c for c in ids[2:] if not c.named_attribute]
    every_pair = [
        (a.place, b.place) for a, b in combinations((ids if len(ids) > 1 else columns)[:4], 2)
    ]
    nothing = sample.doubt(
        f"nothing shows which two of the {len(columns)} columns are the ends of the edges",
        every_pair,
    )
    if len(ids) < 2:
        raise nothing
    first, pairs = Pair(*ids[:2]), _sharing(ids)
    if first.sharing:
        chosen = _when_first_share(sample, first, pairs)
        if chosen.a.counts_rows and any(chosen.a not in pair for pair in pairs):
            seen = f"{sample.title(chosen.a.place)} was read as an end, but may number the rows"
            warnings.append(
                str(
                    sample.doubt(
                        seen, [chosen.places, *(p.places for p in pairs if chosen.a not in p)]
                    )
                )
            )
        return Edges(chosen.places, "they share their labels")
    if pairs and (best := _when_others_share(sample, first, pairs)):
        return Edges(best.places, "they share their labels")

    least = min(len(first.a.values), len(first.b.values))
    kinds = [{headers.shape(value) for value in column.values} for column in ids]
    alike = kinds[0] == kinds[1] and not any(kind & kinds[0] for kind in kinds[2:])
    weights = alike or all(c.numeric or (c.few and len(c.values) <= least) for c in ids[2:])
    numbered = first.a.counts_rows and not first.b.numeric and len(sample.rows) > 3
    misplaced = any(c.named_attribute for c in ids[:2]) and any(
        not c.named_attribute for c in ids[2:]
    )
    scattered = ids[:2] != columns[:2] and len(columns) > 3
    if not weights or scattered or misplaced or (numbered and ids[2:]):
        raise nothing
    return Edges(first.places, "the other columns hold weights or attributes")
