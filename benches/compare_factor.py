"""The exact factor on large grids: against one sparse LU, one thread, and the yardstick.

Pass "--large" for the 1000 x 1000 and 50 x 50 x 50 grids too, which take some four minutes more.
"""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import scipy.sparse as sparse
from scipy.sparse.linalg import splu

import leadersel as ls
from harness import grid, report, seconds, time_ratio, yardstick

K = 20


def greedy_on_grid(side: int) -> tuple[float, float, float]:
    """The time, the gap, and this process's peak memory in GB."""
    net, results = grid(side, side), []
    time = seconds(lambda: results.append(ls.select(net, K, method="greedy")), repeats=1)
    unit = 1 if sys.platform == "darwin" else 1024
    return time, results[0].gap, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def against_sparse_lu(side: int, at_most: float) -> None:
    # A child inherits its parent's peak memory, unless it descends from a small server process.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
        ours, gap, peak = fresh.submit(greedy_on_grid, side).result()
    net = grid(side, side)
    links = sparse.coo_array((1 / net.variances, tuple(net.edges.T)), shape=(len(net),) * 2)
    grounded = sparse.csgraph.laplacian(links + links.T).tocsc()[1:, 1:]
    options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    theirs = seconds(lambda: splu(grounded, "MMD_AT_PLUS_A", **options), repeats=2)
    case = f"greedy, {side} x {side} grid, k = {K}"
    note = f"{ours:.2f} s against {theirs:.2f} s, gap {gap:.1%}"
    report(case, ours / theirs, "x splu", at_most=at_most, note=note)
    report(f"{case}, peak memory", peak, "GB", at_most=4)


def against_one_thread(side: int) -> None:
    greedy = partial(ls.select, grid(side, side), K, method="greedy")
    ratio = time_ratio(partial(greedy, threads=1), greedy, repeats=2)
    report(f"greedy, {side} x {side} grid, all cores over one", ratio, "x faster")


def by_default(sides: tuple[int, ...], objective: str, at_most: float) -> float:
    """Reports the time that `auto` takes, and returns its value."""
    net, found = grid(*sides), []
    time = seconds(lambda: found.append(ls.select(net, K, objective=objective)), repeats=1)
    case = f"{objective}, {' x '.join(map(str, sides))} grid, k = {K}"
    note = f"{found[0].value:.7g} by {found[0].method}, gap {found[0].gap:.1%}"
    report(case, time / yardstick(), "Y", at_most=at_most, note=note)
    return found[0].value


def main() -> None:
    against_one_thread(300)
    against_sparse_lu(500, at_most=3)
    rate = by_default((300, 300), "rate", at_most=15)
    report("  its rate", rate / 0.000304, "x 0.000304", at_least=1)
    if "--large" in sys.argv:
        against_sparse_lu(1000, at_most=1.2)
        total = by_default((1000, 1000), "variance", at_most=40)
        report("  its R", total / 621_974, "x 621,974", at_most=1)
        by_default((50, 50, 50), "variance", at_most=40)


if __name__ == "__main__":
    main()
