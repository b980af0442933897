"""Building and ordering a graph in passes that threads share."""

import threading

import networkx as nx
import numpy as np
import pytest
import truth
from hypothesis import given, settings
from hypothesis import strategies as st

import pivoter
from pivoter.base import parallel
from pivoter.bench.data import generate
from pivoter.graph import Graph
from pivoter.prepare.rounds import in_rounds


@pytest.mark.parametrize("vertices", [1, 2, 9, 70, 300, 70_000])
@pytest.mark.parametrize("lines", [0, 7, 900])
def test_lists_are_sorted_and_free_of_repeats(tiny_passes, monkeypatch, vertices, lines):
    monkeypatch.setattr(parallel, "STEPS", 5 + vertices // 20)
    draws = np.random.default_rng(lines).random((lines, 2))
    pairs = (vertices * draws ** [9, 1]).astype(np.int32)
    graph = Graph.from_chunks(np.arange(vertices), [p.copy() for p in np.array_split(pairs, 4)])
    proper = [pair for pair in pairs.tolist() if pair[0] != pair[1]]
    adjacent = truth.neighbours(proper)
    assert {v: graph.adjacent(v).tolist() for v in adjacent} == {
        v: sorted(others) for v, others in adjacent.items()
    }
    assert len(graph.neighbours) == sum(map(len, adjacent.values()))
    assert graph.loops_dropped == lines - len(proper)
    assert graph.repeats_dropped == len(proper) - graph.edge_count


def test_an_edge_out_of_range_is_refused_on_any_thread(tiny_passes):
    with pytest.raises(ValueError, match=r"edge \(3, 9\) is outside 0..3"):
        Graph.from_chunks(np.arange(4), [np.array([(0, 1)] * 90 + [(3, 9)], np.int32)])


@pytest.mark.parametrize("name", generate.GENERATORS)
def test_rounds_orient_every_edge_within_the_exact_degeneracy(monkeypatch, name):
    monkeypatch.setattr(parallel, "STEPS", 999)
    graph = pivoter.as_graph(np.concatenate(list(generate.GENERATORS[name](20_000))))
    edges = np.concatenate(list(graph.edge_chunks())).tolist()
    dag = in_rounds(graph.offsets, graph.neighbours, 3)
    later = [dag.later(rank).tolist() for rank in range(graph.vertex_count)]
    assert all([rank, *ranks] == sorted({rank, *ranks}) for rank, ranks in enumerate(later))
    order = dag.order.tolist()
    assert sorted(sorted((order[u], order[v])) for u, vs in enumerate(later) for v in vs) == edges
    assert dag.degeneracy == max(map(len, later)) == max(nx.core_number(nx.Graph(edges)).values())
    assert dag.digest() == in_rounds(graph.offsets, graph.neighbours, 1).digest()
    assert dag.digest() != graph.orient().digest()


@settings(max_examples=25)
@given(truth.graphs | st.builds(truth.web_like, st.integers()))
def test_counts_in_the_order_of_rounds(tiny_passes, no_shortcut, edges):
    counts = pivoter.count_cliques(edges)
    assert counts == truth.brute_force(edges)
    assert counts.run.degeneracy == pivoter.as_graph(edges).degeneracy
    for ends, count in enumerate((pivoter.count_vertex_cliques, pivoter.count_edge_cliques), 1):
        assert dict(count(edges)) == truth.brute_force_local(tuple(edges), ends)


def test_what_is_stored_or_the_papers_keeps_the_exact_order(tiny_passes, tmp_path):
    edges = truth.random_edges(90, 0.2)
    shards = [pivoter.count_cliques(edges, threads=t, shard=(1, 2)) for t in (1, 3)]
    assert (shards[0], shards[0].shard) == (shards[1], shards[1].shard)
    for threads in (1, 3):
        counts = pivoter.count_cliques(edges, threads=threads, checkpoint=tmp_path / "saved")
        assert counts == truth.brute_force(edges)
    nodes = {pivoter.count_cliques(edges, None, t, "sct").tree_nodes for t in (1, 3)}
    assert len(nodes) == 1


def test_one_thread_means_one_for_reading_too(tiny_passes, monkeypatch):
    monkeypatch.setattr(parallel, "_pool", lambda _: pytest.fail("a pool of threads was started"))
    edges = truth.random_edges(90, 0.2)
    assert pivoter.count_cliques(edges, threads=1) == truth.brute_force(edges)


def test_an_error_leaves_no_thread_behind():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        parallel.each(divmod, [(1, n) for n in range(-50, 50)], 3)
    with pytest.raises(ZeroDivisionError):
        list(parallel.in_order(lambda n: 1 / n, range(-50, 50), 3))
    assert threading.active_count() == before
