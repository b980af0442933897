import statistics
from math import comb

import pytest
import truth
from hypothesis import given
from hypothesis import strategies as st
from pivoter.baselines import count_kclist, estimate_turan_shadow

import pivoter


@given(truth.graphs, st.integers(1, 9), st.integers(1, 2))
def test_kclist_matches_brute_force(variant, edges, k, threads):
    assert count_kclist(edges, k, threads) == truth.brute_force(edges).get(k, 0)


def test_counts_beyond_64_bits(variant):
    graph = pivoter.as_graph(truth.complete(100))
    assert count_kclist(graph, 40) == comb(100, 40)
    assert estimate_turan_shadow(graph, 40, samples=500).estimate == comb(100, 40)


@given(truth.graphs, st.integers(1, 3))
def test_turan_shadow_is_exact_up_to_triangles(variant, edges, k):
    estimate = estimate_turan_shadow(edges, k)
    assert (estimate.estimate, estimate.standard_error) == (truth.brute_force(edges).get(k, 0), 0)


@pytest.mark.parametrize(("n", "p", "k"), [(30, 0.85, 8), (45, 0.7, 6), (150, 0.5, 5)])
def test_turan_shadow_is_unbiased_and_its_error_bars_cover_the_truth(n, p, k):
    graph = pivoter.as_graph(truth.random_edges(n, p))
    exact = count_kclist(graph, k)
    runs = [estimate_turan_shadow(graph, k, 1, samples=1000, seed=seed) for seed in range(100)]
    scores = [(run.estimate - exact) / run.standard_error for run in runs]
    assert abs(statistics.mean(scores)) < 0.35  # 3.5 standard errors of a mean of 100
    assert 0.75 < statistics.stdev(scores) < 1.25
    assert sum(abs(score) <= 2 for score in scores) >= 89


def test_turan_shadow_depends_on_the_seed_alone():
    edges = truth.random_edges(60, 0.7)
    first, second, other = (
        estimate_turan_shadow(edges, 6, *a) for a in [(1,), (2,), (1, 50_000, 1)]
    )
    assert first == second != other
    assert first.shadow_size >= 3 * first.shadow_sets > 0


def test_real_graph(real):
    path, answer = real("email-Enron.txt.gz")
    graph, exact = pivoter.read_graph(path), int(answer["counts"]["7"])
    estimate = estimate_turan_shadow(graph, 7)
    assert count_kclist(graph, 7) == exact
    assert abs(estimate.estimate - exact) < 4 * estimate.standard_error < 0.05 * exact
