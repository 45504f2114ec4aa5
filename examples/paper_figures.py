"""Redraw Figures 2 and 3 of the paper: optimal against greedy on a 400-node path and ring."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import leadersel as ls

NODES = 400
OPTIMAL, GREEDY = "#2b6a9b", "#e08a1e"


def experiment(topology, seeds, k_max):
    """The optimal and the greedy total variance, each with a row a seed and a column for each k."""
    values = []
    for seed in range(seeds):
        variances = np.random.default_rng(seed).uniform(0, 1, NODES)
        net = ls.Network.ring(variances) if topology == "ring" else ls.Network.path(variances[1:])
        values.append([ls.tradeoff(net, k_max, method=m).values for m in ("auto", "greedy")])
    return np.swapaxes(values, 0, 1)


def draw_spread(ax, values, line, color, label):
    low, median, high = np.percentile(values, [5, 50, 95], axis=0)
    k = np.arange(1, len(median) + 1)
    ax.fill_between(k, low, high, color=color, alpha=0.2, linewidth=0)
    ax.plot(k, median, line, color=color, markersize=4, label=label)


def draw(topology, optimal, greedy):
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    figure.suptitle(
        f"{NODES}-node {topology}: median and 5th to 95th percentile of {len(optimal)} seeds"
    )
    absolute, relative = figure.subplots(1, 2)
    draw_spread(absolute, optimal, "o-", OPTIMAL, "optimal")
    draw_spread(absolute, greedy, "s--", GREEDY, "greedy")
    absolute.set(ylabel="total variance", ylim=(0, None))
    absolute.legend(frameon=False)
    draw_spread(relative, greedy / optimal, "s--", GREEDY, "greedy")
    relative.axhline(1, color=OPTIMAL)
    relative.set(ylabel="greedy / optimal")
    for ax in (absolute, relative):
        ax.set(xlabel="number of leaders")
        ax.locator_params(axis="x", integer=True)
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25)
    return figure


def describe(topology, ratios):
    """Prints greedy / optimal for each k, and on how many seeds it is 1, or its largest."""
    print(f"{topology}   k  least  median  most   optimal on  worst on")
    worst = 1 + ratios.argmax(axis=1)
    for k, column in enumerate(ratios.T, 1):
        spread = f"{column.min():.3f}  {np.median(column):.3f}   {column.max():.3f}"
        print(f"{k:8}  {spread}  {np.sum(column < 1 + 1e-9):10}  {np.sum(worst == k):8}")


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200, help="networks of each kind (200)")
    parser.add_argument("--k-max", type=int, default=10, help="the most leaders (10)")
    parser.add_argument("--folder", type=Path, default=Path(), help="where the pictures go")
    args = parser.parse_args(argv)
    if args.seeds < 1 or not 1 <= args.k_max < NODES:
        parser.error(f"--seeds must be at least 1, and --k-max from 1 to {NODES - 1}")
    if not args.folder.is_dir():
        parser.error(f"--folder {args.folder} is not a folder")
    for number, topology in ((2, "path"), (3, "ring")):
        optimal, greedy = experiment(topology, args.seeds, args.k_max)
        describe(topology, greedy / optimal)
        draw(topology, optimal, greedy).savefig(args.folder / f"figure{number}.png", dpi=100)


if __name__ == "__main__":
    main()
