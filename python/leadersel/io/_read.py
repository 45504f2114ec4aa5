"""The public readers: load the text, find its format and hand it to that format's reader."""

import os
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from ..network import Network
from ._detect import detect_format
from ._documents import parse_edgelist, parse_gml, parse_graphml, parse_json
from ._link_table import read_link_table
from ._node_table import read_bare_column, read_chain_table, read_values
from ._numbered import is_metis, read_metis, read_mtx
from ._options import Column, Options, flag
from ._pajek import read_pajek
from ._source import load
from ._table import Table

_Result = TypeVar("_Result")

_DOCUMENTS = {
    "graphml": parse_graphml,
    "gml": parse_gml,
    "json": parse_json,
    "edgelist": parse_edgelist,
}
_NUMBERED = {"pajek": read_pajek, "mtx": read_mtx, "metis": read_metis}
_TABLE_OPTIONS = ("source", "target", "position", "header", "skip", "delimiter", "comment")


def read(
    path: str | os.PathLike[str],
    *,
    variance: Column | None = None,
    conductance: Column | None = None,
    position: Column | None = None,
    unweighted: bool = False,
    source: Column | None = None,
    target: Column | None = None,
    label: Column | None = None,
    ring: bool = False,
    encoding: str | None = None,
    format: str | None = None,
    repeats: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
) -> Network:
    """Read a network from a table or a graph file, which may be gzipped.

    A column is chosen by name, or by its number counted from 1 (an int or a string of digits;
    a header of that name wins). The options from `encoding` on are detected, and needed only
    when an error asks for one.

    Parameters
    ----------
    path
        The file, or ``"-"`` for standard input.
    variance, conductance
        The column or link attribute that holds the weights, under the name of what they mean.
        One that is called ``variance`` or ``conductance`` names itself.
    position
        The column of a chain table that places each node along a line. A link's variance is
        the distance between its ends.
    unweighted
        Ignore any weights and give every link variance 1.
    source, target
        The columns that hold the ends of each link, if their names are not usual ones.
    label
        In a table, the column of node names. This makes it a chain table: one row per node,
        with `variance` or `conductance` for the link from the previous row. In a graph file,
        the node attribute to use as labels.
    ring
        Close a chain table, with its first row's value, or a bare column, with its last.
    encoding
        The text encoding, such as ``"cp1252"``, if it is not UTF-8 and the file does not say.
    format
        One of `FORMATS`: ``"table"``, ``"graphml"``, ``"gml"``, ``"json"``, ``"edgelist"``
        (networkx's, with attribute dicts), ``"pajek"``, ``"mtx"`` or ``"metis"``.
    repeats
        What several rows for one pair of nodes mean: ``"parallel"`` links, whose conductances
        add, or one link, of which the ``"first"`` row counts.
    header
        Whether the table's first row names its columns (``--header`` or ``--no-header``).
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
        position=position,
        unweighted=unweighted,
        source=source,
        target=target,
        label=label,
        ring=ring,
        format=format,
        repeats=repeats,
        header=header,
        skip=skip,
        delimiter=delimiter,
        decimal=decimal,
        comment=comment,
    )
    name = os.fsdecode(path)
    return _parse_file(
        name, encoding, lambda text: _network(text, name, options), lambda net: net.labels
    )


def read_node_values(
    path: str | os.PathLike[str], *, encoding: str | None = None
) -> dict[Hashable, float]:
    """Read a two-column table of labels and numbers, such as importances or leader gains.

    The table may have a header, and is detected and decoded as in `read`. Labels are ints if
    all are written as plain integers, and otherwise text.
    """
    options = Options()
    return _parse_file(
        os.fsdecode(path), encoding, lambda text: read_values(Table(text, options)), dict.keys
    )


def _parse_file(
    path: str,
    encoding: str | None,
    parse: Callable[[str], _Result],
    labels: Callable[[_Result], Iterable[Hashable]],
) -> _Result:
    """Parse a file, naming it in any error.

    Text in an unknown code page is harmless in titles and unused columns. It is reported if it
    reaches a label, or may be why the parse failed.
    """
    undecoded = None
    try:
        source = load(path, encoding)
        undecoded = source.undecoded
        result = parse(source.text)
        if undecoded:
            "".join(map(str, labels(result))).encode()  # raises on the bytes left undecoded
    except ValueError as error:
        name = "standard input" if path == "-" else path if path.isprintable() else repr(path)
        raise ValueError(f"{name}: {undecoded or error}") from None
    return result


def _network(text: str, path: str, options: Options) -> Network:
    format = options.format or detect_format(text, path)
    for_table = options.given(*_TABLE_OPTIONS)
    if format == "table" and not (options.format or for_table) and is_metis(text):
        format = "metis"
    if format == "table":
        network = _table_network(Table(text, options))
    elif unused := for_table or (options.given("label") if format in ("mtx", "metis") else []):
        raise ValueError(
            f"{flag(unused[0])} does not apply to the {format} format; leave it out, or pass "
            f"{flag('format', 'table')} if this is a table"
        )
    elif format in _DOCUMENTS:
        network = _DOCUMENTS[format](text).links(options).network(options.repeats)
    else:
        network = _NUMBERED[format](text, options).network(options.repeats)
    if options.ring and network.topology != "ring":
        raise ValueError(
            f"{flag('ring', True)} closes a chain table or a bare column, but this file lists "
            "its links, and they do not form a ring; add the closing link to the file"
        )
    return network


def _table_network(table: Table) -> Network:
    if table.options.given("label", "position"):
        return read_chain_table(table)
    if table.width == 1 and table.options.source is None:
        return read_bare_column(table)
    return read_link_table(table)
