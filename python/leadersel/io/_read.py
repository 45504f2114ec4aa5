"""The public readers: load the text, find its format and hand it to that format's reader."""

import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from .._intake.account import Account
from .._intake.advice import Refusal, also, asking_once, prefixed
from .._intake.cells import RECALCULATE
from .._intake.choices import flag, quote
from ..network import Network
from ._graphs import is_metis, read_graph
from ._options import Column, Options
from ._source import UNDECODED, Source, Workbook, detect_format, load
from ._tables import read_table, read_values

_Result = TypeVar("_Result")

_TABLE_OPTIONS = ("cells", "source", "target", "position", "header", "skip", "delimiter", "comment")


def read(
    path: str | os.PathLike[str],
    *,
    variance: Column | None = None,
    conductance: Column | None = None,
    sigma: Column | None = None,
    position: Column | None = None,
    unweighted: bool = False,
    source: Column | None = None,
    target: Column | None = None,
    label: Column | None = None,
    ring: bool = False,
    sheet: str | int | None = None,
    cells: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    repeats: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
) -> Network:
    """Read a network from a table, a workbook or a graph file, which may be gzipped.

    A column is chosen by name, or by its number counted from 1 (an int or a string of digits;
    a header of that name wins). The options from `encoding` on are detected, and needed only
    when an error asks for one.

    Parameters
    ----------
    path
        The file, or ``"-"`` for standard input.
    variance, conductance, sigma
        The column or link attribute that holds the weights, under the name of what they mean; a
        sigma is a standard deviation. One with such a name, or ``std`` or ``stdev``, names itself.
    position
        The column of a chain table that places each node along a line. A link's variance is
        the distance between its ends.
    unweighted
        Ignore any weights and give every link variance 1.
    source, target
        The columns that hold the ends of each link, if their names are not usual ones.
    label
        In a table, the column of node names. This makes it a chain table: one row per node,
        with a weight for the link from the previous row. In a graph file, the node
        attribute to use as labels.
    ring
        Close a chain table, with its first row's value, or a bare column, with its last.
    sheet
        The name of a workbook's sheet, or its number from 1. Needed if several hold data.
    cells
        The part of a sheet or table to read, such as ``"B2:D40"``, ``"B2:D"`` or ``"B:D"``.
        Columns are then counted from its first.
    encoding
        The text encoding, such as ``"cp1252"``, if it is not UTF-8 and the file does not say.
    format
        One of `FORMATS`: ``"table"``, ``"graphml"``, ``"gexf"``, ``"gml"``, ``"json"``,
        ``"edgelist"`` (networkx's, with attribute dicts), ``"pajek"``, ``"mtx"`` or ``"metis"``.
    repeats
        What several rows for one pair of nodes mean: ``"parallel"`` links, whose conductances
        add; one link, of which the ``"first"`` row counts; or parallel links once each has been
        ``"paired"`` with any reverse of the same value.
    header
        Whether the table's first row names its columns.
    skip
        The number of rows above the table. With it, 0 included, no row is taken for a title
        or a size line.
    delimiter
        The character between cells, or ``"tab"``, or ``"space"`` for any run of whitespace.
    decimal
        The decimal mark, ``"."`` or ``","``. The other one may then group thousands.
    comment
        The characters that start a comment row, by default ``#`` and ``%``; ``""`` for none.

    Returns
    -------
    Network
        Its labels are ints if all are written as plain integers, and otherwise the text itself.
        Its `read_as` says how the file was understood.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous or too large. The message names the cause, the row
        and the option that settles it.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> read("lines.csv", variance="Length")  # doctest: +SKIP
    >>> read("stations.csv", label="Station", variance="km", ring=True)  # doctest: +SKIP
    """
    options = Options(
        variance=variance,
        conductance=conductance,
        sigma=sigma,
        position=position,
        unweighted=unweighted,
        source=source,
        target=target,
        label=label,
        ring=ring,
        sheet=sheet,
        cells=cells,
        format=format,
        repeats=repeats,
        header=header,
        skip=skip,
        delimiter=delimiter,
        decimal=decimal,
        comment=comment,
    )
    return _parse_file(os.fsdecode(path), encoding, options, _network, lambda net: net.labels)


def read_node_values(
    path: str | os.PathLike[str], *, encoding: str | None = None, sheet: str | int | None = None
) -> dict[Hashable, float]:
    """Read a two-column table of labels and numbers, such as importances or leader gains.

    The table may have a header, and is detected and decoded as in `read`. Labels are ints if
    all are written as plain integers, and otherwise text.
    """
    return _parse_file(os.fsdecode(path), encoding, Options(sheet=sheet), read_values, dict.keys)


def _parse_file(
    path: str,
    encoding: str | None,
    options: Options,
    parse: Callable[[Source, Options, Account], _Result],
    labels: Callable[[_Result], Iterable[Hashable]],
) -> _Result:
    """Parse a file, naming it in any error or warning.

    Text in an unknown code page is harmless in titles and unused columns. It is reported if it
    reaches a label, or may be why the parse failed.
    """
    place = "standard input" if path == "-" else path if path.isprintable() else repr(path)
    undecoded = None
    try:
        file = load(path, encoding)
        if isinstance(file, Source):
            undecoded = file.undecoded
        result, account = asking_once(partial(_attempt, file, parse), options)
        if undecoded and any(UNDECODED in str(label) for label in labels(result)):
            raise ValueError(undecoded)
    except ValueError as error:
        raise prefixed(f"{place}: ", _with_encoding(error, undecoded)) from None
    account.issue_warnings(f"{place}: ")
    return result


def _with_encoding(error: ValueError, undecoded: str | None) -> ValueError:
    if undecoded is None:
        return error
    return Refusal(undecoded, *also(error)) if isinstance(error, Refusal) else ValueError(undecoded)


def _attempt(
    file: Source | Workbook, parse: Callable[[Source, Options, Account], _Result], options: Options
) -> tuple[_Result, Account]:
    account = Account()
    if isinstance(file, Source):
        if options.sheet is not None:
            raise ValueError(f"this is not a workbook; leave out {flag('sheet')}")
        return parse(file, options, account), account
    source = file.sheet(options)
    place = f"sheet {quote(source.sheet)}: "
    try:
        result = parse(source, _for_sheet(options), account)
    except ValueError as error:
        raise prefixed(place, error) from None
    account.warnings = [place + warning for warning in account.warnings]
    return result, account


def _for_sheet(options: Options) -> Options:
    for name in options.given("delimiter", *(["format"] * (options.format != "table"))):
        raise ValueError(f"{flag(name)} does not apply to a workbook; leave it out")
    return replace(options, format="table", delimiter="\t")


def _network(source: Source, options: Options, account: Account) -> Network:
    format = options.format or detect_format(source.text, source.path)
    for_table = options.given(*_TABLE_OPTIONS)
    if format == "table" and not (options.format or for_table) and is_metis(source.text):
        format = "metis"
    if format == "table":
        network = read_table(source, options, account)
    elif unused := for_table or (options.given("label") if format in ("mtx", "metis") else []):
        raise ValueError(
            f"{flag(unused[0])} does not apply to the {format} format; leave it out, or pass "
            f"{flag('format', 'table')} if this is a table"
        )
    else:
        network = read_graph(source.text, format, options, account)
    if options.ring and network.topology != "ring":
        raise ValueError(
            f"{flag('ring', True)} closes a chain table or a bare column, but this file lists "
            "its links, and they do not form a ring; add the closing link to the file"
        )
    account.note_noiseless(noiseless := network._graph.noiseless_links)
    if noiseless and source.has_only_zero_formulas:
        account.warnings.append(
            "every formula holds 0, as if none had been calculated, and some links are noiseless; "
            f"if they should not be, {RECALCULATE}"
        )
    network._read_as, network._meaning = account.line, account.meaning
    return network
