"""Networks too dense to factor: time, the leaders' quality, and what `time_limit` holds.

`--large` adds Gowalla, the 50³ grid and the large Barabási-Albert networks.
"""

import resource
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

import leadersel as ls
from harness import grid, has_public_data, public_network, report, yardstick

K = 20


def attachments(n: int, each: int = 4) -> NDArray[np.int64]:
    """Barabási-Albert links: each goes to an end of an earlier link, and repeats are dropped."""
    new = np.repeat(np.arange(1, n), each)
    link, is_far_end = np.divmod(np.random.default_rng(0).integers(1 + 2 * each * (new - 1)), 2)
    old = np.where(is_far_end, -1, new[link] % new)
    while (waiting := np.flatnonzero(old < 0)).size:
        old[waiting] = old[link[waiting]]
    return np.unique(np.c_[old, new], axis=0)


def timed(net: ls.Network, **options: Any) -> tuple[ls.Selection, float]:
    start = time.perf_counter()
    return ls.select(net, K, **options), time.perf_counter() - start


def described(found: ls.Selection) -> str:
    error = f" ± {found.standard_error:.2g}" if found.standard_error else ""
    return f"{found.value:.7g}{error} by {found.method}, gap {found.gap:.1%}"


def speed(case: str, net: ls.Network, at_most: float, **options: Any) -> ls.Selection:
    found, seconds = timed(net, **options)
    report(case, seconds / yardstick(), "Y", at_most=at_most, note=described(found))
    return found


def fall(case: str, net: ls.Network) -> None:
    single = ls.select(net, 1, method="greedy").value
    sketch, swap = (ls.select(net, K, method=method).value for method in ("sketch", "swap"))
    report(
        f"{case}, fall in R", 100 * (single - sketch) / (single - swap), "% of swap", at_least=99
    )


def overrun(case: str, net: ls.Network, limit: float) -> None:
    for objective in ("variance", "rate", "worst"):
        found, seconds = timed(net, objective=objective, time_limit=limit)
        late, note = (seconds - limit) / yardstick(), described(found)
        report(f"{case}, {objective}, past a limit of {limit} s", late, "Y", at_most=5, note=note)


def public_networks(large: bool) -> None:
    for name in ("out.opsahl-powergrid", "minnesota.smat", "PGPgiantcompo.graph"):
        fall(name, public_network(name))
    brightkite = public_network("loc-Brightkite.txt.gz")
    exact = ls.evaluate(brightkite, speed("Brightkite", brightkite, 10).leaders)
    report("Brightkite, exact R less 20,178.7", exact - 20178.7, "", at_most=0)
    rate = speed("CondMat, rate", public_network("ca-CondMat.txt.gz"), 20, objective="rate").value
    report("CondMat, rate reached", rate, "", at_least=0.067)
    overrun("Gowalla", public_network("loc-Gowalla.txt.gz"), 1)
    if large:
        speed("Gowalla", public_network("loc-Gowalla.txt.gz"), 40)


def large_networks() -> None:
    speed("50³ grid", grid(50, 50, 50), 40)
    overrun("58³ grid", grid(58, 58, 58), 1)
    overrun("447² grid", grid(447, 447), 1)
    overrun("Barabási-Albert, 2 x 10⁵", ls.Network.from_edges(attachments(200_000, 5)), 1)
    links = attachments(10**5)
    variances = 10 ** np.random.default_rng(1).uniform(-3, 3, len(links))
    speed("Barabási-Albert, 10⁵, six decades", ls.Network.from_edges(links, variances), 40)
    speed("Barabási-Albert, 10⁶", ls.Network.from_edges(attachments(10**6)), 200)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    report("peak memory of all these cases", peak, "GB", at_most=4)


def main() -> None:
    large = "--large" in sys.argv[1:]
    fall("60² grid", grid(60, 60))
    overrun("Barabási-Albert, 2 x 10⁴", ls.Network.from_edges(attachments(20_000)), 1)
    if has_public_data("the sketch on public networks"):
        public_networks(large)
    if large:
        large_networks()


if __name__ == "__main__":
    main()
