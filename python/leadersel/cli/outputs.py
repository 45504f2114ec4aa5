"""Delivers a report: as a summary or JSON on standard output, and as CSV and picture files."""

import csv
import json
import logging
import math
import os
import shutil
import sys
import tempfile
import unicodedata
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from .._text import printable
from .inputs import input_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Table = dict[str, Any]
"""Columns by name."""

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


@dataclass(frozen=True)
class Report:
    """An answer in each of its forms. The costly ones are made only when asked for."""

    text: str
    fields: dict[str, Any]
    table: Callable[[], Table]
    draw: Callable[["Figure"], object]


def check(args: Namespace) -> None:
    """Refuses outputs that would fail or do harm, before any time is spent on solving."""
    if args.csv == "-" and args.json:
        raise ValueError("--csv - and --json both write to standard output; choose one")
    if args.csv not in (None, "-"):
        _check_path(args.csv, "--csv", input_files(args))
    if args.plot is not None:
        if Path(args.plot).suffix.lower() not in _PICTURE_SUFFIXES:
            raise ValueError(f"--plot {args.plot}: the name must end in .png, .svg, .pdf or .jpg")
        _check_path(args.plot, "--plot", input_files(args))
        if args.csv is not None and os.path.realpath(args.csv) == os.path.realpath(args.plot):
            raise ValueError("--csv and --plot name the same file")
        import_module("leadersel.plot")


def deliver(args: Namespace, report: Report) -> None:
    """Files come first, so that a closed pipe cannot lose them. The answer prints regardless."""
    try:
        if args.csv not in (None, "-"):
            with (
                _replacing(args.csv) as draft,
                draft.open("w", encoding="utf-8", newline="") as file,
            ):
                _write_csv(report.table(), file)
        if args.plot is not None:
            _write_picture(report.draw, args.plot)
    except Exception:
        _print(args, report)
        raise
    _print(args, report)


def _print(args: Namespace, report: Report) -> None:
    if args.csv == "-":
        _write_csv(report.table(), sys.stdout)
    else:
        print(json.dumps(_strict(report.fields), allow_nan=False) if args.json else report.text)


def _check_path(name: str, flag: str, inputs: list[str]) -> None:
    path = Path(name)
    if name.endswith(("/", os.sep)) or (path.exists() and not path.is_file()):
        raise ValueError(f"{flag} {name}: this is a folder or a device; name a file")
    if path.exists():
        if any(_is_same_file(path, source) for source in inputs):
            raise ValueError(f"{flag} {name}: this would overwrite the input")
        if not os.access(path, os.W_OK):
            raise ValueError(f"{flag} {name}: the file is read-only")
    try:
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        raise ValueError(f"{flag} {name}: cannot write to its folder: {error.strerror}") from None


def _is_same_file(path: Path, source: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.stat(0 if source == "-" else source))
    except OSError:
        return False


@contextmanager
def _replacing(name: str) -> Iterator[Path]:
    """A path to write, which takes the place of `name` only once it is complete."""
    path = Path(os.path.realpath(name))
    with tempfile.TemporaryDirectory(prefix=".leadersel-", dir=path.parent) as folder:
        draft = Path(folder, path.name)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        draft.replace(path)


def _strict(value: Any) -> Any:
    """`value` in JSON's own types. JSON has no infinity, so that becomes null."""
    if isinstance(value, dict):
        return {name: _strict(item) for name, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _strict(value.tolist())
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def _write_csv(table: Table, file: TextIO) -> None:
    print(",".join(table), file=file)
    # Text is always quoted, so that no other delimiter can split a formula off it.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    columns = (
        column.tolist() if isinstance(column, np.ndarray) else map(_inert, column)
        for column in table.values()
    )
    writer.writerows(zip(*columns, strict=True))


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(cell, int | float):
        return cell
    text = printable(cell)
    is_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text


def _write_picture(draw: Callable[["Figure"], object], name: str) -> None:
    from matplotlib.figure import Figure

    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # notes on missing bold
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    draw(figure)
    with _replacing(name) as draft:
        figure.savefig(draft, format=Path(name).suffix[1:].lower(), dpi=150)
