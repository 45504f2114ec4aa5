"""The tree programme against the yardstick Y, and its growth with the number of nodes.

Pass --large for cases at and beyond the work budget, which take minutes.
"""

import sys

import numpy as np

import leadersel as ls
from harness import PUBLIC_DATA, has_public_data, report, seconds, yardstick

SEEDS = range(5)


def shaped(shape: str, n: int, seed: int = 0) -> ls.Network:
    """A tree with uniform(0, 1) variances."""
    rng = np.random.default_rng(seed)
    variances, nodes = rng.random(n - 1), np.arange(1, n)
    parents = {
        "path": nodes - 1,
        "random": rng.integers(nodes),
        "deep": rng.integers(np.maximum(nodes - 6, 0), nodes),
        "spur": np.where(nodes == n - 1, n // 2, nodes - 1),
        "long spur": np.where(nodes == n - n // 7, n // 3, nodes - 1),
        "spider": np.where(nodes % (n // 5) == 1, 0, nodes - 1),
        "caterpillar": (nodes - 1) & ~1,
        "star": 0 * nodes,
    }
    return ls.Network.from_edges(np.c_[parents[shape], nodes], variances=variances)


def compare(
    case: str,
    networks: list[ls.Network],
    k: int,
    gain: float | None = None,
    *,
    at_most: float | None = None,
    gap: float = 0.0,
    repeats: int = 1,
) -> None:
    """Report the slowest of the networks. A target needs a proof, or at most this `gap`."""
    found: list[ls.Selection] = []
    time = max(
        seconds(lambda net=net: found.append(ls.select(net, k, leader_gain=gain)), repeats)
        for net in networks
    )
    proved = all(best.optimal for best in found)
    widest = max(best.gap for best in found)
    assert widest <= gap or at_most is None, f"{case} has a gap of {widest:.2g}"
    outcome = "proved" if proved else f"gap {widest:.2g}"
    if len(networks) > 1:
        outcome += f", worst of {len(networks)} seeds"
    case += f", k={k}" + (f", gain {gain:g}" if gain else "")
    report(case, time / yardstick(), "Y", at_most=at_most, note=f"{time:.3f} s, {outcome}")


def targets() -> None:
    if has_public_data("906-bus feeder"):
        feeder = ls.read(PUBLIC_DATA / "eulv_Lines.csv", variance="Length")
        compare("906-bus feeder", [feeder], 20, at_most=1, repeats=3)
    for n, k, at_most in (200, 5, 1), (400, 10, None), (2000, 10, None):
        paths = [shaped("path", n, seed) for seed in SEEDS]
        compare(f"path, n={n}", paths, k, 1.0, at_most=at_most)
    compare("path, n=400", [shaped("path", 400, seed) for seed in SEEDS], 10, 0.1)


def long_stretches() -> None:
    compare("path with one spur, n=10^5", [shaped("spur", 10**5)], 20, at_most=2)
    compare("path with one spur, n=10^6", [shaped("spur", 10**6)], 20, at_most=10, gap=1e-6)
    compare("deep tree, n=10^5", [shaped("deep", 10**5)], 20, at_most=4)
    compare("path, n=10^5", [shaped("path", 10**5)], 20, 1.0, at_most=4, gap=1e-4)
    compare("path, n=10^5", [shaped("path", 10**5)], 1000, 1.0, at_most=4, gap=5e-3)
    for shape in "long spur", "spider", "deep":
        for k, gain in (20, 1.0), (100, None):
            compare(f"{shape}, n=10^5", [shaped(shape, 10**5)], k, gain)


def growth(exponents: range) -> None:
    for shape in "random", "caterpillar", "star":
        for exponent in exponents:
            compare(f"{shape} tree, n=10^{exponent}", [shaped(shape, 10**exponent)], 20)


def main() -> None:
    if "--large" not in sys.argv:
        targets()
        long_stretches()
        growth(range(2, 5))
        return
    growth(range(5, 7))
    for n, k, gain in (10**4, 10, 1.0), (10**5, 20, 1e-4), (400, 10, 0.01), (1000, 100, 0.01):
        compare(f"path, n={n}", [shaped("path", n)], k, gain)


if __name__ == "__main__":
    main()
