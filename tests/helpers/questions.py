"""Small questions on graphs, put both to the package and to the oracle."""

from itertools import combinations

import pytest
from hypothesis import strategies as st

import oracle
from strategies import constraints, network, variances


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-11)


def at_most(low, high):
    return low <= high or low == close(high)


@st.composite
def graphs(draw, max_nodes=8, variances=variances):
    """The links of a tree with more added, some of them parallel, or of a ring."""
    n = draw(st.integers(3, max_nodes))
    if draw(st.integers(0, 4)) == 4:
        ends = [(node - 1, node) for node in range(1, n)] + [(0, n - 1)]
    else:
        ends = [(draw(st.integers(0, node - 1)), node) for node in range(1, n)]
        pairs = st.sampled_from(list(combinations(range(n), 2)))
        ends += draw(st.lists(pairs, min_size=1, max_size=2 * n))
    return n, [(a, b, draw(variances)) for a, b in ends]


class Problem:
    """One question, put both to the package and to the oracle."""

    def __init__(self, n, links, k, gain=None, required=(), candidates=None, importance=None):
        self.n, self.links, self.k, self.gain = n, links, k, gain
        self.required, self.candidates, self.importance = required, candidates, importance
        self.allowed = {*(candidates or range(n)), *required}

    def __repr__(self):
        return f"Problem({vars(self)})"

    def ask(self, question, argument, method):
        options = {name: vars(self)[name] for name in ("required", "candidates", "importance")}
        net = network(self.links)
        return question(net, argument, method=method, leader_gain=self.gain, **options)

    def value(self, leaders):
        return oracle.total_variance(self.n, self.links, leaders, self.importance, self.gain)

    def least(self, k):
        sets = oracle.leader_sets(self.n, k, self.required, self.candidates)
        return min(map(self.value, sets))

    def best_addition(self, leaders):
        values = [self.value([*leaders, node]) for node in self.allowed - set(leaders)]
        return min(values) if values else self.value(leaders)

    def assert_honest(self, found, k, least):
        assert set(self.required) <= set(found.leaders) <= self.allowed
        assert 1 <= len(found.leaders) <= k
        assert found.value == close(self.value(found.leaders))
        assert at_most(found.bound, least)
        assert found.optimal == (found.bound == found.value)


@st.composite
def problems(draw):
    n, links = draw(graphs())
    k, options = draw(constraints(n))
    gains = st.floats(0.01, 100)
    gain = draw(st.none() | gains | st.lists(gains, min_size=n, max_size=n))
    return Problem(n, links, min(k, draw(st.integers(3, n + 2))), gain, **options)


def progress_until_interrupted(solve, reports):
    """The first so many distinct fractions that `solve` reports. Ctrl-C must then stop it."""
    seen = set()

    def watch(done):
        seen.add(done)
        if len(seen) == reports:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(progress=watch)
    return seen
