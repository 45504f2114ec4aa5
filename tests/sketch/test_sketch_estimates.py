"""Estimates on a network too dense to factor, against its Fourier transform."""

import pickle
from functools import partial

import numpy as np
import pytest

import leadersel as ls
from circulant import ENDS, exact_value, exact_variances
from questions import progress_until_interrupted


@pytest.fixture(scope="module")
def net():
    return ls.Network.from_edges(ENDS)


def test_auto_turns_to_the_sketch_and_says_that_the_value_is_an_estimate(net):
    found = ls.select(net, 3)
    exact = exact_value("variance", found.leaders)
    assert (found.method, found.optimal) == ("sketch", False)
    assert 0 < found.standard_error <= 1e-3 * found.value
    assert abs(found.value - exact) < 4 * found.standard_error
    assert 0.7 * exact < found.bound < exact
    assert "standard_error=" in repr(found)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("objective", ["rate", "worst"])
def test_no_time_at_all_still_gives_leaders_and_an_honest_value(net, objective):
    found = ls.select(net, 5, objective=objective, time_limit=1e-9)
    exact = exact_value(objective, found.leaders)
    assert (len(found.leaders), found.method, found.optimal) == (5, "sketch", False)
    assert abs(found.value - exact) < 4 * found.standard_error < 0.3 * exact
    assert found.bound > exact if objective == "rate" else 0 < found.bound < exact


def test_each_point_of_a_tradeoff_has_its_standard_error(net):
    curve = ls.tradeoff(net, 4, time_limit=1e-9)
    exact = [exact_value("variance", curve.leaders(k)) for k in (1, 2, 3, 4)]
    assert (abs(curve.values - exact) < 4 * curve.standard_errors).all()
    # The points share their samples, so that the differences between them are far more accurate.
    assert np.diff(curve.values) == pytest.approx(np.diff(exact), rel=1e-3)
    assert curve.selection(2).standard_error == curve.standard_errors[1]
    assert not curve.optimal.any()


def test_given_leaders_are_estimated_when_asked(net):
    exact = exact_variances([0, 77])
    assert ls.evaluate(net, [0, 77], method="sketch") == pytest.approx(exact.sum(), rel=4e-3)
    variances = ls.node_variances(net, [0, 77], method="sketch")
    assert variances[[0, 77]].tolist() == [0, 0]
    assert variances == pytest.approx(exact, rel=0.3, abs=1e-12)
    assert variances.sum() == pytest.approx(exact.sum(), rel=0.06)


def test_progress_moves_and_an_interrupt_stops_the_sketch(net):
    seen = progress_until_interrupted(partial(ls.select, net, 20), 4)
    assert 0 <= min(seen) < max(seen) < 1
