"""Writes captions beside the nodes of a diagram, clear of the leaders' stars."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation
from matplotlib.transforms import IdentityTransform
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from ..network import Network
from .layout import Points
from .lettering import lettering, short_captions
from .style import LEADER, LEADER_MARK

_INK = "#3c4043"
# Below the stars, so that a caption with nowhere to go still cannot hide one.
_LAYER = LEADER_MARK["zorder"] - 1

# A caption may lie in any of 16 directions, the first straight up, and this many points further
# out than touching its marker. Any but the first distance gets a line back to the node.
_DIRECTIONS = 1j * np.exp(2j * np.pi * np.arange(16) / 16)
_DISTANCES = np.array([0, 10, 22, 38, 60])
# What a place costs for each thing that it covers, from the worst down, and for each point away.
_STAR_COST, _OUTSIDE_COST, _CAPTION_COST, _DOT_COST, _DISTANCE_COST = 1e6, 1e4, 100, 3, 0.2
# In a crowd every place covers some dots, and a caption should stay near its node.
_MOST_DOTS_COUNTED = 2


def write_tags(
    ax: Axes, net: Network, points: Points, nodes: Indices, leading: Indices
) -> list[Annotation]:
    """A caption centred on each of `nodes`, for `fan_out` or `Arranger` to move."""
    texts = short_captions(net, nodes)
    font = lettering(texts)
    return [
        ax.annotate(
            text,
            (point.real, point.imag),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
            fontweight="bold" if leads else "normal",
            color=LEADER if leads else _INK,
            bbox={"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.7, "linewidth": 0},
            zorder=_LAYER + leads / 2,
            **font,
        )
        for text, point, leads in zip(texts, points[nodes], np.isin(nodes, leading), strict=True)
    ]


def fan_out(tags: list[Annotation], outwards: Points | None, radii: Floats) -> None:
    """For a row of nodes, or with `outwards` a circle. Long captions lean, so as not to meet."""
    longest = max(len(tag.get_text()) for tag in tags)
    leaning = longest > (3 if len(tags) > 8 else 60 / len(tags))
    if outwards is None:
        outwards = np.full(len(tags), np.exp(1j * np.pi / (4 if leaning else 2)))
    for tag, away, radius in zip(tags, outwards / np.abs(outwards), radii, strict=True):
        tag.xyann = (radius * away.real, radius * away.imag)
        if leaning:
            side = 1 if away.real >= 0 else -1
            angle = np.angle(side * away, deg=True)
            tag.set(ha="left" if side > 0 else "right", rotation=angle, rotation_mode="anchor")
        else:
            across = "left" if away.real > 0.3 else "right" if away.real < -0.3 else "center"
            upright = "bottom" if away.imag > 0.3 else "top" if away.imag < -0.3 else "center"
            tag.set(ha=across, va=upright)


class Arranger(Artist):
    """Gives each caption, in turn, the place near its node that covers the least.

    It works as the figure is drawn, since only then is it known how large the text is beside the
    network. Lengths are in points, and a box is its centre and half its size, as complex numbers.
    """

    zorder = _LAYER - 0.5  # drawn before the captions that it moves

    def __init__(
        self,
        tags: list[Annotation],
        radii: Floats,
        stars: tuple[Floats, float],
        dots: tuple[Floats, float],
    ) -> None:
        """`radii` is the room around each caption's node. Markers are (positions, radius)."""
        super().__init__()
        self._tags, self._radii, self._stars, self._dots = tags, radii, stars, dots
        for part in (self, *tags):  # captions keep within the axes, so they need no margin
            part.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        ax: Any = self.axes
        pixels = ax.figure.dpi / 72

        def on_page(xy: Any) -> Points:
            return np.asarray(ax.transData.transform(xy) @ np.array([1, 1j]) / pixels)

        stars, dots = on_page(self._stars[0]), on_page(self._dots[0])
        frame = complex(*ax.bbox.min + ax.bbox.max) / 2 / pixels
        frame_half = complex(*ax.bbox.size) / 2 / pixels
        centres, halves = np.zeros((2, len(self._tags)), np.complex128)
        tethers = []
        for turn, (tag, radius) in enumerate(zip(self._tags, self._radii, strict=True)):
            node = on_page([tag.xy])[0]
            half = complex(*tag.get_window_extent(renderer).size) / 2 / pixels + (1 + 1j)
            distances, edges, places = _places_around(node, radius, half)
            cost = (
                _STAR_COST * _covered(places, half, stars, self._stars[1] * (1 + 1j))
                + _OUTSIDE_COST * (1 - _covered(places, -half, np.array([frame]), frame_half))
                + _CAPTION_COST * _covered(places, half, centres[:turn], halves[:turn])
                + _DOT_COST
                * _covered(places, half, dots, self._dots[1] * (1 + 1j)).clip(0, _MOST_DOTS_COUNTED)
                + _DISTANCE_COST * distances
            )
            best = cost.argmin()
            centres[turn], halves[turn] = places[best], half
            tag.xyann = ((places[best] - node).real, (places[best] - node).imag)
            if distances[best]:
                tethers.append([(p.real * pixels, p.imag * pixels) for p in (node, edges[best])])
        lines = LineCollection(tethers, colors=_INK, linewidths=0.5, transform=IdentityTransform())
        lines.set_figure(ax.figure)
        lines.draw(renderer)


def _places_around(node: complex, radius: float, half: complex) -> tuple[Floats, Points, Points]:
    """For each place: its extra distance, the point on it that faces `node`, and its centre."""
    distances = np.repeat(_DISTANCES, len(_DIRECTIONS))
    away = np.tile(_DIRECTIONS, len(_DISTANCES))
    to_square = away / np.maximum(np.abs(away.real), np.abs(away.imag))
    edges = node + radius * to_square + distances * away
    return distances, edges, edges + half.real * to_square.real + 1j * half.imag * to_square.imag


def _covered(
    places: Points, half: complex, others: Points, their_halves: Points | complex
) -> NDArray[np.intp]:
    """How many of the other boxes a box at each of `places` would overlap."""
    reach = np.broadcast_to(half + their_halves, others.shape)
    near = np.abs(others - places[0]) < np.abs(places - places[0]).max() + np.abs(reach)
    apart, reach = places[:, None] - others[near], reach[near]
    overlaps = (np.abs(apart.real) < reach.real) & (np.abs(apart.imag) < reach.imag)
    return np.asarray(overlaps.sum(axis=1))
