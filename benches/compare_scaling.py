"""Redraws docs/images/scaling.png: solve time against the number of nodes."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import leadersel as ls
from compare_chains import solve_time, uniform
from harness import seconds

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "scaling.png"
SIZES = [10**power for power in range(2, 8)]


def paper_time(n: int, topology: str) -> float:
    build, variances = getattr(ls.Network, topology), uniform(n)
    return seconds(lambda: ls.select(build(variances), 10, method="bellman-ford"))


def main() -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    floor = [seconds(partial(np.cumsum, uniform(n)), 5) for n in SIZES]
    for ax, topology, largest in zip(axes, ("path", "ring"), (10_000, 1000), strict=True):
        small = [n for n in (100, 300, 1000, 3000, 10_000) if n <= largest]
        times = [paper_time(n, topology) for n in small]
        ax.loglog(small, times, "^-", label="bellman-ford, k = 10")
        for marker, name in (("s-", "n / 10"), ("o-", "10")):
            ks = [10 if name == "10" else n // 10 for n in SIZES]
            cases = zip(SIZES, ks, strict=True)
            times = [solve_time(uniform(n), k, topology == "ring") for n, k in cases]
            ax.loglog(SIZES, times, marker, label=f"monge, k = {name}")
        ax.loglog(SIZES, floor, ":", color="gray", label="np.cumsum")
        ax.set(title=f"{topology.capitalize()}, uniform(0, 1) variances", xlabel="nodes")
        ax.grid(alpha=0.3)
    axes[0].set_ylabel("seconds, from array to result")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(PICTURE, dpi=100)
    print(f"drew {PICTURE.name}")


if __name__ == "__main__":
    main()
