"""Graphs of up to 64 vertices, which are read and counted in one call each."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import truth
from hypothesis import given
from hypothesis import strategies as st

import pivoter


@given(edges=truth.graphs, max_k=st.none() | st.integers(1, 8))
def test_counts_and_degeneracy_match_brute_force(variant, edges, max_k):
    counts = pivoter.count_cliques(edges, max_k)
    assert counts == {k: n for k, n in truth.brute_force(edges).items() if k <= (max_k or k)}
    assert counts.run.degeneracy == max(nx.core_number(nx.Graph(edges)).values(), default=0)


@pytest.mark.parametrize("n", [31, 32, 33, 63, 64, 65])
def test_closed_forms(variant, n):
    assert pivoter.count_cliques(np.array(truth.complete(n))) == truth.complete_counts(n)
    for parts in ([2, *[1] * (n - 2)], [2] * (n // 2), [3, 9, *[1] * (n - 12)]):
        edges, expected = truth.multipartite(parts)
        assert pivoter.count_cliques(np.array(edges)) == expected


@pytest.mark.parametrize("n", range(17, 35))
def test_sets_whose_missing_edges_are_at_hubs(variant, n):
    """From stars to more hubs than a leaf can list, with and without edges among the hubs."""
    rng = random.Random(n)
    for hubs in range(1, 17):
        missing = {(rng.randrange(hubs), v) for v in range(hubs, n) for _ in range(1 + hubs % 3)}
        missing |= {pair for pair in combinations(range(hubs), 2) if rng.random() < n % 3 / 5}
        missing |= set(rng.sample(list(combinations(range(n), 2)), hubs % 4))
        expected = truth.independent_sets(n, sorted(missing))
        edges = [*truth.complement(n, sorted(missing)), *((v, v) for v in range(n))]
        assert pivoter.count_cliques(edges) == expected
        assert pivoter.count_cliques(edges, 6) == {k: c for k, c in expected.items() if k <= 6}


@given(
    st.lists(st.tuples(st.integers(0, 70), st.integers(0, 70)), max_size=200),
    st.sampled_from([(1, 0, "i8"), (-(2**56), 7, "i8"), (1, 100, "u1"), (3, 2**63, "u8")]),
)
def test_an_array_gives_the_same_graph_as_its_pairs(pairs, scale):
    times, plus, dtype = scale
    pairs = [(u * times + plus, v * times + plus) for u, v in pairs]
    graph = pivoter.as_graph(np.array(pairs, dtype).reshape(-1, 2)[::-1])
    found = [
        frozenset(pair) for part in graph.edge_chunks() for pair in graph.labels[part].tolist()
    ]
    proper = [frozenset(pair) for pair in pairs if pair[0] != pair[1]]
    assert sorted(graph.labels.tolist()) == sorted({end for pair in pairs for end in pair})
    assert (set(found), len(found)) == (set(proper), graph.edge_count)
    assert graph.loops_dropped == len(pairs) - len(proper)
    assert graph.repeats_dropped == len(proper) - len(found)
