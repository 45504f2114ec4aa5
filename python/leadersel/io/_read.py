"""The public readers: load the text, find its format and hand it to that format's reader."""

import os
from collections.abc import Hashable

from ..network import Network
from ._options import Column, Options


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
    raise NotImplementedError(options)


def read_node_values(
    path: str | os.PathLike[str], *, encoding: str | None = None
) -> dict[Hashable, float]:
    """Read a two-column table of labels and numbers, such as importances or leader gains.

    The table may have a header, and is detected and decoded as in `read`. Labels are ints if
    all are written as plain integers, and otherwise text.
    """
    raise NotImplementedError
