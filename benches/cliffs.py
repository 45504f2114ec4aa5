"""Hunts for cliffs: cases that take over ten times as long as a neighbouring case.

Every shape is solved at several sizes and k, plainly and with one variation at a time. Name shapes
on the command line to sweep only those. Pass --large for bigger networks and a longer limit, and
--all to see every time. Times are processor time on one thread.
"""

import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import leadersel as ls
from compare_chains import FAMILIES
from harness import report

STEEP = 10
# Anything quicker than this counts as this, since nobody waits for it and it is mostly noise.
INSTANT = 0.01

IS_LARGE = "--large" in sys.argv
SIZES = [10**4, 10**5, 10**6] if IS_LARGE else [10**4, 10**5]
KS = [3, 30, 300, 3000, 30_000] if IS_LARGE else [30, 300, 3000]
LIMIT_SECONDS = 20 if IS_LARGE else 2

Indices = NDArray[np.int64]
Random = np.random.Generator


def _cut_every(length: int, nodes: Indices) -> Indices:
    return np.where(nodes % length == 0, -1, nodes - 1)


# Each shape's plainer neighbour, and the parents of nodes 1, 2, …, where -1 is none.
SHAPES: dict[str, tuple[str | None, Callable[[Indices, Random], Indices]]] = {
    "path": (None, lambda nodes, _: nodes - 1),
    "ring": ("path", lambda nodes, _: nodes - 1),
    "two-paths": ("path", lambda nodes, _: _cut_every(len(nodes) // 3 * 2, nodes)),
    "many-paths": ("two-paths", lambda nodes, _: _cut_every(len(nodes) // 20 + 1, nodes)),
    "spur": ("path", lambda nodes, _: np.r_[nodes[:-1] - 1, len(nodes) // 2]),
    "deep-tree": ("spur", lambda nodes, rng: rng.integers(np.maximum(nodes - 6, 0), nodes)),
    "random-tree": ("deep-tree", lambda nodes, rng: rng.integers(nodes)),
}

OPTIONS: dict[str, Callable[[int, int, Random], dict[str, Any]]] = {
    "required": lambda n, k, rng: {"required": rng.choice(n, k // 4 + 1, replace=False)},
    "candidates": lambda n, _, rng: {"candidates": np.flatnonzero(rng.random(n) < 0.5)},
    "importance": lambda n, _, rng: {"importance": rng.pareto(1.5, n)},
    "noisy leaders": lambda *_: {"leader_gain": 1.0},
}
VARIATIONS = [*FAMILIES, *OPTIONS]
PLAIN = "uniform"


class Case(NamedTuple):
    shape: str
    variation: str
    n: int
    k: int

    def __str__(self) -> str:
        return f"{self.shape}, {self.variation}, n = {self.n}, k = {self.k}"

    def neighbours(self) -> Iterator["Case"]:
        """Those that differ in one respect: a plainer shape, no variation, or the next n or k."""
        yield self._replace(shape=SHAPES[self.shape][0] or self.shape)
        yield self._replace(variation=PLAIN)
        yield self._replace(n=self.n // 10)
        yield self._replace(k=self.k // 10)
        yield self._replace(k=self.k * 10)


def network(case: Case, rng: Random) -> ls.Network:
    variances = FAMILIES.get(case.variation, FAMILIES[PLAIN])(case.n)
    if case.shape == "ring":
        return ls.Network.ring(variances)
    nodes = np.arange(1, case.n)
    parents = SHAPES[case.shape][1](nodes, rng)
    linked = parents >= 0
    return ls.Network.from_edges(np.c_[parents, nodes][linked], variances[1:][linked])


def solve_time(case: Case) -> float | None:
    """`None` if there are too few leaders for the components."""
    rng = np.random.default_rng(0)
    net = network(case, rng)
    options = OPTIONS.get(case.variation, lambda *_: {})(len(net), case.k, rng)
    if case.k < net.components + len(options.get("required", ())):
        return None
    start = time.process_time()
    ls.select(net, case.k, threads=1, **options)
    return time.process_time() - start


def sweep(shapes: list[str]) -> dict[Case, float]:
    """Cases run in another process, which is ended at the limit. Their time is then infinite."""
    times: dict[Case, float] = {}
    hopeless: set[Case] = set()  # Larger than one that passed the limit, and so not tried.
    context, worker = multiprocessing.get_context("spawn"), None
    for case in map(Case._make, product(shapes, VARIATIONS, SIZES, KS)):
        easier = case._replace(n=case.n // 10), case._replace(k=case.k // 10)
        if case.k > case.n // 3:
            continue
        if any(other in hopeless or times.get(other) == np.inf for other in easier):
            hopeless.add(case)
            continue
        if worker is None:
            worker = context.Pool(1)
            worker.apply(int)  # Starting up is not part of a case.
        try:
            taken = worker.apply_async(solve_time, [case]).get(LIMIT_SECONDS)
        except multiprocessing.TimeoutError:
            worker.terminate()
            worker, taken = None, np.inf
        if taken is not None:
            times[case] = taken
            if "--all" in sys.argv:
                print(f"{case}: {taken:.3f} s", flush=True)
    if worker is not None:
        worker.terminate()
    return times


def steepest(case: Case, times: dict[Case, float]) -> tuple[float, Case]:
    """The largest ratio to a neighbour's time, node for node, and that neighbour."""
    taken = min(times[case], LIMIT_SECONDS)
    known = (other for other in case.neighbours() if other in times)
    return max((taken / case.n / (max(times[other], INSTANT) / other.n), other) for other in known)


def main() -> None:
    times = sweep([shape for shape in SHAPES if shape in sys.argv] or list(SHAPES))
    cliffs = 0
    for case, taken in times.items():
        ratio, neighbour = steepest(case, times)
        if ratio > STEEP or taken == np.inf:
            cliffs += 1
            took = f"over {LIMIT_SECONDS} s" if taken == np.inf else f"{taken:.2f} s"
            report(str(case), ratio, "x", note=f"{took}; beside {neighbour}")
    report(f"cliffs among {len(times)} cases", cliffs, "", at_most=0)


if __name__ == "__main__":
    main()
