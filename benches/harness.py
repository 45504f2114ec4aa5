"""Timing and reporting shared by the comparisons. Every target is a ratio within one run."""

import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

PUBLIC_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def time_ratio(first: Callable[[], object], second: Callable[[], object], repeats: int) -> float:
    """The best time of `first` over the best of `second`. They take turns, so that a change in the
    machine's speed reaches both."""
    times = np.array([[seconds(first, 1), seconds(second, 1)] for _ in range(repeats)]).min(axis=0)
    return float(times[0] / times[1])


@cache
def yardstick() -> float:
    """Y, the time of ckmeans on 10⁶ sorted points: a different problem of the same structure."""
    import ckmeans

    positions = np.cumsum(np.random.default_rng(0).random(10**6))
    best = seconds(lambda: ckmeans.ckmeans(positions, 10))
    print(f"Y = {best:.3f} s (ckmeans, 10^6 points, 10 clusters: a different problem)")
    return best


def report(
    case: str,
    ratio: float,
    unit: str,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
    note: str = "",
) -> None:
    """Print one measured ratio beside its target, if it has one."""
    verdict = ""
    if at_most is not None:
        verdict = f"target <= {at_most:g}: {'met' if ratio <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"target >= {at_least:g}: {'met' if ratio >= at_least else 'MISSED'}"
    print(f"{case:<52}{ratio:>9.3g} {unit:<12}{verdict:<24}{note}".rstrip(), flush=True)
