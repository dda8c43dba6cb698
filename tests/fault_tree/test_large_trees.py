"""Wide, deep and hard trees, against closed forms."""

import math
import subprocess
import sys
import tracemalloc
from pathlib import Path
from random import Random

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.structure.fault_tree.compiled import compile_tree
from tests.fault_tree.trees import gate, tree_of


def names(count, prefix="e"):
    return [f"{prefix}{index}" for index in range(count)]


def compiled(gates, **options):
    tree = tree_of(gates)
    return compile_tree(tree, tree.basic_events, **options)


@pytest.mark.parametrize("spelt_out", [False, True])
@pytest.mark.parametrize("scale", [1e-300, 1e-20, 1e-4, 0.05])
def test_a_wide_or_needs_no_diagram_and_keeps_small_probabilities(spelt_out, scale):
    events = names(5001)
    gates = {"top": gate("or", "left", "right"), "left": gate("or", *events[:99]), "right": gate("or", *events[99:])}
    wide = compile_tree(tree_of(gates) if spelt_out else None, events)
    p = np.random.default_rng(0).random((len(events), 3)) * scale
    log_none = np.log1p(-p).sum(axis=0)

    assert wide.diagram_nodes == 0
    assert_allclose(wide.probability(p), -np.expm1(log_none), rtol=1e-12)
    assert_allclose(wide.reductions(p), p * np.exp(log_none) / (1 - p), rtol=1e-10)


@pytest.mark.parametrize(("least", "count"), [(2, 600), (40, 80), (78, 80)])
def test_atleast_follows_the_binomial_law(least, count):
    voting = compiled({"top": gate("atleast", *names(count), min=least)})
    found = voting.importance(np.full(count, 0.01))

    assert_allclose(found.top, binom.sf(least - 1, count, 0.01), rtol=1e-10)
    assert_allclose(found.birnbaum, binom.pmf(least - 1, count - 1, 0.01), rtol=1e-9)


def test_a_tiny_effect_beside_a_large_risk_is_not_lost_to_subtraction():
    """In a vote of two out of four, an event matters only when exactly one of the others has occurred."""
    voting, stays = compiled({"top": gate("atleast", *names(4), min=2)}), 2.0**-40
    p = np.full(4, 1 - stays)

    assert_allclose(voting.reductions(p), 3 * p**2 * stays**2, rtol=1e-12)


@pytest.mark.parametrize("last_input", ["spare", "e0"])
def test_a_chain_deeper_than_the_recursion_limit(last_input):
    depth, p = 2000, 0.25
    gates = {f"g{i}": gate("and" if i % 2 else "or", f"g{i + 1}", f"e{i}") for i in range(depth)}
    chain = compiled({**gates, f"g{depth}": gate("or", "last", last_input)})

    assert_allclose(chain.importance(np.full(chain.events, p)).top, p / (1 - p * (1 - p)), rtol=1e-12)


def test_a_diagram_of_many_levels_is_built_from_a_thread_with_a_small_stack():
    code = """
import threading
from spanlife.structure.fault_tree.compiled import compile_tree
from tests.fault_tree.trees import gate, tree_of
gates = {f"g{i}": gate("and", f"e{i}", f"e{i + 1}") for i in range(4000)}
gates.update(top=gate("xor", "any", "e4000"), any=gate("or", *gates))
tree = tree_of(gates)
threading.stack_size(128 * 1024)
thread = threading.Thread(target=lambda: print(compile_tree(tree, tree.basic_events).diagram_nodes))
thread.start()
thread.join()
"""
    root = Path(__file__).parents[2]
    finished = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, check=True)

    assert int(finished.stdout) > 4000


def test_independent_subtrees_get_diagrams_of_their_own():
    votes = {f"g{i}": gate("atleast", *names(3, f"e{i}-"), min=2) for i in range(50)}
    split = compiled({"top": gate("or", *votes), **votes})

    assert [step.part.nodes for step in split.steps] == [4] * 50 + [0]
    assert_allclose(split.probability(np.full(150, 0.1)), 1 - (1 - 0.028) ** 50, rtol=1e-12)


def test_another_order_is_tried_when_the_first_passes_the_cap():
    """Listing every a before any b, as the largest gate does, takes 2^16 nodes."""
    pairs = {f"g{i}": gate("and", f"a{i}", f"b{i}") for i in range(16)}
    alike = {"all": gate("and", *names(16, "a"), *names(20, "c")), "odd": gate("xor", *names(20, "c"))}
    gates = {"top": gate("or", "all", "odd", *pairs), **alike, **pairs}
    tree = tree_of(gates)
    p = np.array([0 if name[0] == "c" else 0.5 for name in tree.basic_events])

    assert_allclose(compiled(gates, max_nodes=5000).probability(p), 1 - 0.75**16, rtol=1e-12)


def tangle(events, gates):
    random = Random(0)
    cut_sets = {f"g{i}": gate("and", *random.sample(names(events), 3)) for i in range(gates)}
    return {"top": gate("or", *cut_sets), **cut_sets}


def test_a_tree_past_the_node_cap_is_refused():
    with pytest.raises(LimitExceeded, match="20,000 nodes"):
        compiled(tangle(100, 200), max_nodes=20_000)


def test_small_diagrams_count_towards_the_cap_together():
    votes = {f"g{i}": gate("atleast", *names(20, f"e{i}-"), min=10) for i in range(10)}
    with pytest.raises(LimitExceeded, match="500 nodes"):
        compiled({"top": gate("or", *votes), **votes}, max_nodes=500)


def test_memory_does_not_grow_with_nodes_times_columns():
    large = compiled(tangle(30, 45))
    p = np.random.default_rng(0).random((large.events, math.ceil(4e7 / large.diagram_nodes)))
    tracemalloc.start()
    top = large.probability(p)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    assert peak < 100e6
    assert_allclose(top[[0, -1]], [large.probability(p[:, 0]), large.probability(p[:, -1])], rtol=1e-12)


def test_an_event_that_has_no_row_is_refused_by_name():
    with pytest.raises(InvalidInput, match="'b'"):
        compile_tree(tree_of({"top": gate("or", "a", "b")}), ["a"])
