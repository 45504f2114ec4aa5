"""Coordinates and names of nodes. They are only for show, so what is unusable is passed over."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from .cells import Cells, Column, is_missing
from .fields import Fields
from .links import Ends
from .values import as_cell

_AXES = (
    (("x", "xcoord"), ("y", "ycoord")),
    (("longitude", "lon", "lng", "long"), ("latitude", "lat")),
    (("easting",), ("northing",)),
)
_POINT_NAMES = ("pos", "position", "coords", "coordinates")
_NAME_NAMES = ("name", "label", "_nx_name", "title")
_END_WORDS = (("from", "to"), ("source", "target"), ("start", "end"), ("1", "2"), ("0", "1"))


def coordinates(fields: Fields, column: Callable[[int], Column], end: str = "") -> Floats | None:
    """A point for each row, from two fields such as x and y; or from_x and from_y, for an `end`."""
    for axes in _AXES:
        found = [
            fields.called(*(spelled for name in names for spelled in (end + name, name + end)))
            for names in axes
        ]
        if all(found):
            try:
                points = np.column_stack([_numbers(column(indices[0])) for indices in found])
            except ValueError:
                continue
            if _is_usable(points):
                return points
    return None


def points(fields: Fields, values: Callable[[int], Sequence[Any]]) -> Floats | None:
    """A point for each node, from a field such as pos that holds pairs, or text such as "1,2"."""
    for index in fields.called(*_POINT_NAMES):
        try:
            parts = [(np.nan,) * 2 if value is None else _parts(value) for value in values(index)]
            pairs = np.array([part[:2] for part in parts], np.float64)
        except (ValueError, TypeError, OverflowError):
            continue
        if pairs.shape[1:] == (2,) and _is_usable(pairs):
            return pairs
    return None


def end_coordinates(
    fields: Fields, column: Callable[[int], Column], ends: Ends, nodes: int
) -> Floats | None:
    """A point for each node, from a table of links with columns such as x1, y1, x2 and y2."""
    for first, second in _END_WORDS:
        tails = coordinates(fields, column, first)
        heads = None if tails is None else coordinates(fields, column, second)
        if tails is not None and heads is not None and len(tails) == len(ends):
            places = np.empty((nodes, 2))
            places[ends[:, 1]], places[ends[:, 0]] = heads, tails
            return places
    return None


def display_names(
    fields: Fields, values: Callable[[int], Sequence[Any]], labels: Sequence[Any]
) -> tuple[str, ...] | None:
    """What to call each node, if a field names some otherwise than their labels do."""
    for index in (index for name in _NAME_NAMES for index in fields.called(name)):
        plain = tuple(map(str, labels))
        given = map(as_cell, values(index))
        names = tuple(name or label for name, label in zip(given, plain, strict=True))
        if names != plain:
            return names
    return None


def _parts(point: Any) -> list[Any]:
    return re.split(r"[,;\s]+", point.strip("()[]! ")) if isinstance(point, str) else list(point)


def _numbers(column: Column) -> Floats:
    """NaN where a cell is missing."""
    try:
        return column.numbers()
    except ValueError:
        if not isinstance(column, Cells):
            raise
    text = "".join(f"{'nan' if is_missing(cell) else cell}\n" for cell in column.split())
    return column.with_text(text).numbers()


def _is_usable(places: Floats) -> bool:
    """Whether most nodes have a place. Some programs write 0, 0 for all if they know none."""
    known = places[np.isfinite(places).all(axis=1)]
    return 2 * len(known) > len(places) and bool(len(places) == 1 or (known != known[0]).any())
