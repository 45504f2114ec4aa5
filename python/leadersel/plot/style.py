"""The look that the pictures share."""

from typing import Any

from matplotlib.axes import Axes

LEADER = "#d1342f"
FOLLOWER = "#2b6a9b"
GREEDY = "#e08a1e"
TOLERANCE = "#3c4043"
MUTED = "#9aa0a6"

LEADER_MARK: dict[str, Any] = {
    "marker": "*",
    "color": LEADER,
    "edgecolors": "white",
    "linewidths": 0.5,
    "zorder": 4,
    "clip_on": False,
}


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # only here, so that drawing on given axes needs no backend

    return plt.subplots(figsize=size, layout="constrained")[1]


def chart(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    ax = axes(ax, (7.5, 4.2))
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend_above(ax: Axes, markerscale: float = 1) -> None:
    """Outside the axes, where it can hide no data."""
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    ax.legend(ncols=4, frameon=False, markerscale=markerscale, handletextpad=0.4, **place)
