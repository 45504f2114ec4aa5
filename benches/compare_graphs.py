"""Greedy on general graphs against a dense greedy, and what the bounds leave."""

from functools import partial

import numpy as np
import scipy.sparse as sparse

import leadersel as ls
from harness import has_public_data, public_network, report, seconds

K = 20
REAL_NETWORKS = {
    "karate.graph": 5,
    "chesapeake.mtx": 5,
    "out.contiguous-usa": 5,
    "minnesota.smat": K,
    "ego-facebook.edges": 10,
    "out.opsahl-powergrid": K,
    "PGPgiantcompo.graph": K,
}


def grounded_laplacian(net: ls.Network, leader: int) -> sparse.csc_array:
    links = sparse.coo_array((1 / net.variances, tuple(net.edges.T)), shape=(len(net),) * 2)
    followers = np.arange(len(net)) != leader
    return sparse.csgraph.laplacian(links + links.T).tocsc()[followers][:, followers]


def against_dense_greedy() -> None:
    from graphlearning.active_learning import var_opt

    net = public_network("out.opsahl-powergrid")
    # The dense greedy cannot choose a first leader, so it is given ours for nothing.
    laplacian = grounded_laplacian(net, ls.select(net, 1, method="greedy").indices[0]).toarray()
    values = []

    def dense_greedy() -> None:
        rule = var_opt(np.linalg.inv(laplacian), gamma2=0)
        followers = np.arange(len(laplacian))
        for _ in range(K - 1):
            best = rule.compute(None, followers).argmax()
            rule.update([followers[best]], None)
            followers = np.delete(followers, best)
        values.append(np.trace(rule.C) / 2)

    greedy = partial(ls.select, net, K, method="greedy")
    theirs, ours = seconds(dense_greedy, repeats=1), seconds(greedy, repeats=5)
    np.testing.assert_allclose(greedy().value, values[0], rtol=1e-9)
    note = f"{ours * 1e3:.1f} ms against {theirs:.1f} s, both R = {values[0]:.5f}"
    report("greedy, power grid, k = 20", theirs / ours, "x faster", at_least=100, note=note)


def gaps() -> None:
    for name, k in REAL_NETWORKS.items():
        net = public_network(name)
        for method in ("greedy", "auto"):
            select = partial(ls.select, net, k, method=method)
            best, time = select(), seconds(select, repeats=1)
            note = f"R = {best.value:.6g} by {best.method} in {time:.3f} s"
            report(f"{name}, k = {k}, {method}", 100 * best.gap, "% gap", note=note)


def main() -> None:
    if has_public_data("greedy and gaps on public networks"):
        against_dense_greedy()
        gaps()


if __name__ == "__main__":
    main()
