"""Random trees against the enumeration of all their states."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from spanlife.structure.fault_tree.compiled import compile_tree
from tests.fault_tree.trees import ALL_TYPES, MONOTONE, enumerated, random_trees

EXTREMES = st.sampled_from([0.0, 1e-30, 1e-18, 1e-9, 0.01, 0.3, 0.5, 0.9, 1 - 1e-12, 1.0])
SEEDS = st.integers(0, 2**32)


def compare(tree, p, slope_error):
    compiled, p = compile_tree(tree, tree.basic_events), np.array(p[: len(tree.basic_events)])
    top, conditionals = enumerated(tree, p)
    birnbaum = np.array([float(certain - impossible) for impossible, certain in conditionals])
    found = compiled.importance(p)

    assert_allclose([compiled.probability(p), found.top], float(top), rtol=1e-12)
    assert_allclose(found.top_if_impossible, [float(pair[0]) for pair in conditionals], rtol=1e-12)
    assert_allclose(found.top_if_certain, [float(pair[1]) for pair in conditionals], rtol=1e-12)
    assert_allclose(found.birnbaum, birnbaum, rtol=1e-8, atol=slope_error)
    assert_allclose(compiled.reductions(p), p * birnbaum, rtol=1e-8, atol=slope_error)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(random_trees(MONOTONE), st.lists(EXTREMES, min_size=8, max_size=8))
def test_monotone_trees_keep_their_relative_accuracy_at_extreme_probabilities(tree, p):
    compare(tree, p, slope_error=0)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(random_trees(ALL_TYPES), st.lists(EXTREMES, min_size=8, max_size=8))
def test_trees_of_all_five_gates(tree, p):
    compare(tree, p, slope_error=1e-15)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(random_trees(ALL_TYPES), SEEDS)
def test_an_array_gives_what_its_columns_give_and_other_events_play_no_part(tree, seed):
    events = ["spare", *reversed(tree.basic_events)]
    p = np.random.default_rng(seed).random((len(events), 2, 3)) ** 20
    compiled, alone = compile_tree(tree, events), compile_tree(tree, tree.basic_events)
    top, reductions = compiled.probability(p), compiled.reductions(p)

    assert not reductions[0].any()
    for row, column in np.ndindex(2, 3):
        assert_allclose(top[row, column], alone.probability(p[:0:-1, row, column]), rtol=1e-12)
        assert_allclose(reductions[:0:-1, row, column], alone.reductions(p[:0:-1, row, column]), rtol=1e-8)
