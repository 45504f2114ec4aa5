"""The fast engine on the inputs where such solvers break, at sizes where every strategy runs."""

import math

import numpy as np
import pytest

import leadersel as ls
from strategies import FAMILIES, chain, family


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", FAMILIES)
def test_monge_matches_bellman_ford_on_long_paths(name):
    net = ls.Network.path(family(name, 2000))
    curve = ls.tradeoff(net, 777).values
    for k in [1, 2, 4, 5, 17, 150, 777]:
        least = ls.select(net, k, method="bellman-ford").value
        assert ls.select(net, k).value == close(least)
        assert curve[k - 1] == close(least)


@pytest.mark.parametrize("name", FAMILIES)
def test_monge_matches_bellman_ford_when_nearly_everyone_leads(name):
    net = ls.Network.path(family(name, 1000))
    curve = ls.tradeoff(net, 1001).values
    for k in [700, 990, 1000]:
        least = ls.select(net, k, method="bellman-ford").value
        assert ls.select(net, k).value == close(least)
        assert curve[k - 1] == close(least)


@pytest.mark.parametrize("name", FAMILIES)
def test_monge_matches_bellman_ford_on_rings(name):
    for n, ks in [(1000, [2]), (400, [3, 5, 13]), (150, [40, 77, 149])]:
        net = ls.Network.ring(family(name, n, seed=n))
        curve = ls.tradeoff(net, max(ks)).values
        for k in ks:
            least = ls.select(net, k, method="bellman-ford").value
            assert ls.select(net, k).value == close(least)
            assert curve[k - 1] == close(least)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("k", [4, 30, 300])
def test_long_ring_is_the_best_of_its_cuts(name, k):
    """Some optimum has a leader between any two neighbouring leaders of any cut's optimum."""
    net = ls.Network.ring(family(name, 3000))
    leaders = ls.select(net, k, required=[0], method="bellman-ford").indices
    shortest = np.argmin(np.diff(leaders))
    cuts = range(leaders[shortest], leaders[shortest + 1] + 1)
    assert ls.select(net, k).value == close(
        min(ls.select(net, k, required=[c]).value for c in cuts)
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_a_ring_curve_grown_by_detours_and_orbits_matches_solving_for_each_count(name):
    net = ls.Network.ring(family(name, 2100, seed=3))
    curve = ls.tradeoff(net, 1100).values
    for k in [*range(5, 200, 7), *range(200, 1100, 59)]:
        assert curve[k - 1] == close(ls.select(net, k).value)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("ring", [False, True])
def test_constraints_match_bellman_ford_on_long_chains(name, ring):
    rng = np.random.default_rng(1)
    net = chain(family(name, 1500), ring)
    options = {
        "required": rng.choice(1500, 3, replace=False),
        "candidates": np.flatnonzero(rng.random(1500) < 0.6),
        "importance": rng.pareto(1.0, len(net)) * (rng.random(len(net)) < 0.7),
    }
    curve = ls.tradeoff(net, 800, **options).values
    for k in [3, 4, 9, 60, 800]:
        least = ls.select(net, k, method="bellman-ford", **options).value
        assert ls.select(net, k, **options).value == close(least)
        assert curve[k - 1] == close(least)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("ring", [False, True])
def test_a_million_nodes_give_one_value_in_both_directions(name, ring):
    """Read backwards, every sum and every search is different; the value is summed exactly."""
    values = family(name, 10**6)
    forwards, backwards = chain(values, ring), chain(values[::-1], ring)
    for k in [5, 20_000]:
        best = ls.select(forwards, k)
        assert best.value == close(ls.select(backwards, k).value)
        assert best.value == close(math.fsum(ls.node_variances(forwards, best.leaders)))


@pytest.mark.parametrize("k", [1, 7, 1000, 123_456, 700_000, 999_999])
def test_a_million_equal_links_match_the_closed_form(k):
    n = 10**6
    gaps = n // k + (np.arange(k) < n % k)
    best = ls.select(ls.Network.ring(np.full(n, 0.1)), k)
    assert best.value == close(0.1 * (np.sum(gaps**2) - k) / 12)
    assert len(best.leaders) == k


def test_a_cliff_before_a_million_tiny_links_loses_no_digits():
    """Three leaders go to the cliff, and the rest share an even path as best they can."""
    n, k = 10**6, 10
    ends = np.arange(1, n // k)  # followers beyond each outer leader, to within one
    inner = (n - 1 - 2 * ends) / (k - 1)
    low, long = np.floor(inner), np.round(inner % 1 * (k - 1))
    total = ends * (ends + 1) / 2 + ((k - 1 - long) * low**2 + long * (low + 1) ** 2 - k + 1) / 12
    best = ls.select(ls.Network.path(family("cliff", n + 2)), k + 3)
    assert best.value == close(1e-6 * total.min())
