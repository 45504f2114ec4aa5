"""Greedy on general graphs against a dense greedy and one sparse LU, and what the bounds leave."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

import leadersel as ls
from harness import PUBLIC_DATA, has_public_data, report, seconds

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


def real_network(name: str) -> ls.Network:
    return ls.read(PUBLIC_DATA / name, unweighted=True).largest_component()


def grid(side: int) -> ls.Network:
    nodes = np.arange(side * side).reshape(side, side)
    across = np.c_[nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]
    down = np.c_[nodes[:-1].ravel(), nodes[1:].ravel()]
    return ls.Network.from_edges(np.r_[across, down])


def grounded_laplacian(net: ls.Network, leader: int) -> sparse.csc_array:
    links = sparse.coo_array((1 / net.variances, tuple(net.edges.T)), shape=(len(net),) * 2)
    followers = np.arange(len(net)) != leader
    return sparse.csgraph.laplacian(links + links.T).tocsc()[followers][:, followers]


def against_dense_greedy() -> None:
    from graphlearning.active_learning import var_opt

    net = real_network("out.opsahl-powergrid")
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


def greedy_on_grid(side: int) -> tuple[float, float, float]:
    """The time, the gap, and this process's peak memory in GB."""
    net, results = grid(side), []
    time = seconds(lambda: results.append(ls.select(net, K, method="greedy")), repeats=1)
    unit = 1 if sys.platform == "darwin" else 1024
    return time, results[0].gap, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def against_sparse_lu(side: int) -> None:
    # A child inherits its parent's peak memory, unless it descends from a small server process.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
        ours, gap, peak = fresh.submit(greedy_on_grid, side).result()
    laplacian = grounded_laplacian(grid(side), 0)
    options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    theirs = seconds(lambda: splu(laplacian, "MMD_AT_PLUS_A", **options), repeats=2)
    case = f"greedy, {side} x {side} grid, k = 20"
    note = f"{ours:.2f} s against {theirs:.2f} s, gap {gap:.1%}"
    report(case, ours / theirs, "x splu", at_most=3, note=note)
    report(f"{case}, peak memory", peak, "GB", at_most=4)


def gaps() -> None:
    for name, k in REAL_NETWORKS.items():
        net = real_network(name)
        for method in ("greedy", "auto"):
            select = partial(ls.select, net, k, method=method)
            best, time = select(), seconds(select, repeats=1)
            note = f"R = {best.value:.6g} by {best.method} in {time:.3f} s"
            report(f"{name}, k = {k}, {method}", 100 * best.gap, "% gap", note=note)


def main() -> None:
    if has_public_data("greedy and gaps on public networks"):
        against_dense_greedy()
        gaps()
    for side in (500, 1000):
        against_sparse_lu(side)


if __name__ == "__main__":
    main()
