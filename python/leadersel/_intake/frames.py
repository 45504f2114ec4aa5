"""The data frames of pandas, polars and Arrow. None of these libraries is imported."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import as_array, check_size
from .._labels import Labels, is_missing_label
from .account import Account
from .cells import EXAMPLES, Column, Notation, Numeric, is_error_value
from .choices import MEANINGS, Choices, counted, flag, quote
from .ends import named_ends, rank_ends
from .fields import Fields
from .links import Ends, Links
from .lookalikes import type_twins, warn_of_spellings, warn_of_type_twins
from .places import end_coordinates
from .roots import without_root_marker
from .row_differences import first_difference
from .values import Records, as_cell, as_mapping, column_of
from .weight_choice import choose_weight, note_weight
from .weights import Weights

Values = NDArray[Any] | list[Any]

_SAMPLE_ROWS = 100
_LARGEST_WHOLE_FLOAT = 2**53


def is_frame(thing: Any) -> bool:
    return any(hasattr(type(thing), name) for name in ("iterrows", "get_columns", "column_names"))


def frame_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """The name and the series of each column."""
    if not is_frame(frame):
        lazy = "; call its collect() first" * hasattr(type(frame), "collect")
        raise TypeError(
            f"expected a pandas, polars or Arrow data frame, not {type(frame).__name__}{lazy}"
        )
    check_size(len(frame), "the frame")
    if hasattr(type(frame), "iterrows"):
        return list(frame.columns), [series for _, series in frame.items()]
    if hasattr(type(frame), "get_columns"):
        return frame.columns, frame.get_columns()
    return frame.column_names, frame.columns


def series_values(series: Any) -> Values:
    """A column as an array if it holds only numbers, and otherwise as a list."""
    items = _as_list(series[:1] if not hasattr(series, "iloc") else series.iloc[:1])
    if items and isinstance(items[0], int | float | np.number):
        array = as_array(series)
        if array.ndim == 1 and array.dtype.kind in "biuf":
            return array
    return _as_list(series)


def number_ends(tails: Values, heads: Values) -> tuple[Labels, Ends]:
    """The labels in two columns, and each link's nodes."""
    if isinstance(tails, np.ndarray) and isinstance(heads, np.ndarray):
        kinds = {tails.dtype.kind, heads.dtype.kind, np.result_type(tails, heads).kind}
        if kinds <= {"i", "u"}:
            labels, nodes = Labels.of_ends(np.column_stack([tails, heads]).ravel())
            return labels, nodes.reshape(-1, 2)
    flat: list[Any] = [None] * (2 * len(tails))
    flat[::2], flat[1::2] = _as_list(tails), _as_list(heads)
    labels, nodes = Labels.of_ends(flat)
    return labels, nodes.reshape(-1, 2)


def frame_links(data: Any, choices: Choices, account: Account) -> Links:
    frame = _Frame(data, choices)
    if not len(data):
        raise ValueError("the network is empty: the frame has no rows")
    frame.name_by_text(choices)
    fields = frame.fields
    columns = frame.end_columns(choices)
    weight = choose_weight(fields, choices, lambda: frame.spare(columns))
    used = [*columns, *([weight[1]] if weight else [])]
    if len(set(used)) < len(used):
        twice = fields.handle(max(used, key=used.count))
        raise ValueError(f"column {quote(twice)} cannot serve two purposes; choose another")

    library = type(data).__module__.partition(".")[0]
    account.facts.append(f"{library} {type(data).__name__} of {counted(len(data), 'row')}")
    labels, ends = frame.nodes(columns, account)
    shown = (fields.shown(i, labels.at(ends[:EXAMPLES, side])) for side, i in enumerate(columns))
    account.facts.append("ends from columns {} and {}".format(*shown))
    weights = None
    if weight:
        column = frame.column(weight[1])
        weights = Weights(weight[0], column.numbers())
        note_weight(account, fields, *weight, column)
    else:
        account.facts.append("unweighted")

    difference = partial(first_difference, fields, frame.spare(used))
    links = Links(labels, ends, weights, _row, "rows", difference=difference)
    links = without_root_marker(links, (fields.names[used[0]], fields.names[used[1]]), account)
    if choices.source is None:
        warn_of_spellings(links, account, "spell them alike")
    else:
        warn_of_type_twins(links, account)
    positions = end_coordinates(fields, frame.column, links.ends, links.labels.size)
    return replace(links, positions=positions)


class _Frame:
    """A frame's columns, followed by one for each key of any column of dicts."""

    def __init__(self, data: Any, choices: Choices) -> None:
        self._keys, self._series = frame_columns(data)
        if hasattr(type(data), "iterrows") and self._lacks_ends(choices):
            self._add_index(data.index)
        self._values: dict[int, Values] = {}
        self.fields = Fields([str(name) for name in self._keys])
        self._holders = [i for i in range(len(self._keys)) if self._holds_dicts(i)]
        for i in self._holders:
            records = Records([as_mapping(value) or {} for value in self.values(i)])
            for index, path in enumerate(records.paths, len(self.fields.names)):
                self._values[index] = records.column(path)
            name = self.fields.names[i]
            self.fields = self.fields.with_paths([(name, *path) for path in records.paths])

    def _lacks_ends(self, choices: Choices) -> bool:
        names = [str(name) for name in self._keys]
        if choices.source is None:
            return not rank_ends(names) and self._keys[:2] != [0, 1]
        chosen = (end for end in (choices.source, choices.target) if isinstance(end, str))
        return not all(Fields(names).called(end) for end in chosen)

    def _add_index(self, index: Any) -> None:
        """Add the levels of a pandas index, where OSMnx keeps the ends, as `reset_index` would."""
        for level, name in enumerate(index.names):
            if name is not None or index.nlevels > 1:
                self._keys.append(f"level_{level}" if name is None else name)
                self._series.append(index.get_level_values(level))

    def _holds_dicts(self, index: int) -> bool:
        return any(as_mapping(value) is not None for value in self._first_values(index))

    def _first_values(self, index: int) -> list[Any]:
        series = self._series[index]
        return _as_list(getattr(series, "iloc", series)[:_SAMPLE_ROWS])

    def name_by_text(self, choices: Choices) -> None:
        """Turn chosen names into their text, so that 0 may name a column."""
        numbered = any(isinstance(name, int) for name in self._keys)
        for option in choices.given(*MEANINGS, "source", "target"):
            name = getattr(choices, option)
            if isinstance(name, bool) or not isinstance(name, str | int | tuple | np.integer):
                raise TypeError(f"{option} must be a column's name, not {type(name).__name__}")
            if name in self._keys:
                setattr(choices, option, str(name))
            elif numbered and not isinstance(name, str):
                problem = f"names no column; {self.fields.summary()}"
                raise ValueError(f"{flag(option, name)} {problem}")

    def end_columns(self, choices: Choices) -> tuple[int, int]:
        if choices.source is not None:
            return self.fields.find(choices, "source"), self.fields.find(choices, "target")
        if self._keys[:2] == [0, 1]:  # pandas numbers the columns that have no names
            return 0, 1
        columns = range(len(self._keys))
        return named_ends(
            self.fields, choices, lambda: [[*map(as_cell, self._first_values(i))] for i in columns]
        )

    def values(self, index: int) -> Values:
        if index not in self._values:
            self._values[index] = series_values(self._series[index])
        return self._values[index]

    def column(self, index: int) -> Column:
        values = self.values(index)
        if isinstance(values, np.ndarray):
            return Numeric(values)
        return column_of(values, f"column {quote(self.fields.handle(index))}", _row, Notation())

    def spare(self, used: tuple[int, ...] | list[int]) -> Iterator[tuple[int, Column]]:
        for index in range(len(self.fields.names)):
            if index not in used and index not in self._holders:
                yield index, self.column(index)

    def nodes(self, columns: tuple[int, int], account: Account) -> tuple[Labels, Ends]:
        """Each link's nodes. A library types each column by itself, so 1 may stand beside "1"."""
        tails, heads = (_whole(self.values(i)) for i in columns)
        try:
            labels, ends = number_ends(tails, heads)
        except ValueError:
            self._refuse_blanks(columns)
            raise
        if not labels.is_numbered and any(map(_is_placeholder, labels.all)):
            self._refuse_blanks(columns)
        if type_twins(labels):
            account.changes.append("labels of mixed types read as text")
            return number_ends(*([*map(str, _as_list(side))] for side in (tails, heads)))
        return labels, ends

    def _refuse_blanks(self, columns: tuple[int, int]) -> None:
        for index in columns:
            for row, label in enumerate(self.values(index)):
                if is_missing_label(label) or _is_placeholder(label):
                    name = quote(self.fields.handle(index))
                    shown = quote(label) if isinstance(label, str) and label else "missing"
                    raise ValueError(f"{_row(row)}: column {name} is {shown}; it must name a node")


def _is_placeholder(label: Any) -> bool:
    return isinstance(label, str) and (not label or is_error_value(label))


def _row(index: int) -> str:
    return f"row {index}"


def _as_list(series: Any) -> list[Any]:
    for name in ("to_pylist", "to_list", "tolist"):
        if hasattr(series, name):
            return list(getattr(series, name)())
    return list(series)


def _whole(labels: Values) -> Values:
    """Node numbers as integers, if they became floats."""
    if not isinstance(labels, np.ndarray) or labels.dtype.kind != "f":
        return labels
    is_whole = (np.abs(labels) < _LARGEST_WHOLE_FLOAT) & (labels == np.floor(labels))
    return labels.astype(np.int64) if is_whole.all() else labels
