"""Redraw the pictures of the README, the guide and the paper's page, into this folder."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import leadersel as ls

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"


def overview():
    """A random tree that branches now and then, as a feeder does."""
    rng, n = np.random.default_rng(0), 70
    parents = [node - 1 if rng.random() < 0.75 else rng.integers(node) for node in range(1, n)]
    net = ls.Network.from_edges(np.column_stack([parents, range(1, n)]), rng.uniform(0.2, 1, n - 1))
    best = ls.select(net, 5)
    assert best.optimal
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[5, 3], gridspec_kw={"wspace": 0.08})
    ls.plot.network(net, best.leaders, labels=False, ax=left).margins(0.02)
    left.set_title(f"The best 5 leaders among {n} nodes", fontsize=10, loc="left")
    ls.plot.tradeoff(ls.tradeoff(net, 8), ls.tradeoff(net, 8, method="greedy"), ax=right)
    return figure


def guide():
    net = ls.read(EXAMPLES / "platoon.csv")
    leaders = ls.select(net, 3).leaders
    figure = Figure(figsize=(10, 6.4), layout="constrained")
    panels = [panel.add_subplot() for panel in figure.subfigures(2, 2).flat]
    ls.plot.network(net, leaders, ax=panels[0])
    ls.plot.profile(net, leaders, ax=panels[1])
    ls.plot.tradeoff(ls.tradeoff(net, 6), ls.tradeoff(net, 6, method="greedy"), ax=panels[2])
    ls.plot.traces(ls.simulate(net, leaders), ax=panels[3])
    return figure


def main():
    overview().savefig(HERE / "overview.png", dpi=100)
    guide().savefig(HERE / "platoon.png", dpi=100)
    subprocess.run([sys.executable, EXAMPLES / "paper_figures.py", "--folder", HERE], check=True)


if __name__ == "__main__":
    main()
