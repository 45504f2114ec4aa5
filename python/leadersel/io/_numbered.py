"""Matrix Market, METIS and Pajek: formats that count their nodes and number them from 1."""

import io
import re
from collections.abc import Callable

import numpy as np

from .._core import MAX_SIZE
from ._cells import Floats, Integers
from ._links import Links, Weights
from ._names import Fields
from ._options import Options, flag, quote
from ._source import row_at

MAX_UNLISTED_NODES = 10**6

_COLUMNS = Fields(("source", "target", "weight"))
_MTX_HEAD = re.compile(
    r"\s*%%?MatrixMarket[ \t]+matrix[ \t]+(coordinate|array)[ \t]+(real|double|integer|pattern)"
    r"[ \t]+(general|symmetric)[ \t]*\n",
    re.IGNORECASE,
)
_MTX_VALUE = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
_METIS_HEAD = re.compile(r"\s*(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,9}))?)?\s*")
_FIRST_ROW = re.compile(r"(?m)^[ \t]*[^%\s].*")


def check_node_count(nodes: int, text: str, row: int) -> None:
    """Refuse a size line that claims more nodes than the limit, or than its file could list."""
    limit = min(MAX_SIZE, max(MAX_UNLISTED_NODES, len(text)))
    if nodes > limit:
        raise ValueError(
            f"row {row} claims {nodes:,} nodes; the limit for a file of this size is {limit:,}"
        )


def named_weights(options: Options, values: Callable[[], Floats] | None) -> Weights:
    """The format's one weight, if the file has it, under the meaning that the caller gave it."""
    if values is None:
        for option in options.given("variance", "conductance"):
            raise ValueError(f"the file has no weights; leave out {flag(option)}")
        return None
    weight = _COLUMNS.weight(options, lambda: [2])
    if weight and weight[1] != 2:
        raise ValueError(f"the weights in this format are chosen by {flag(weight[0], 'weight')}")
    return (weight[0], values()) if weight else None


def read_mtx(text: str, options: Options) -> Links:
    """Matrix Market, through SciPy. The diagonal is ignored."""
    from scipy.io import mmread
    from scipy.sparse import coo_matrix

    head, size = _MTX_HEAD.match(text), _FIRST_ROW.search(text)
    if not head or not size:
        raise ValueError(
            "a Matrix Market file must open with '%%MatrixMarket matrix', then coordinate or "
            "array, real, integer or pattern, and general or symmetric, and have a size line"
        )
    storage, field, symmetry = map(str.lower, head.groups())
    sparse, row = storage == "coordinate", row_at(text, size.start())
    counts = size[0].split()
    if len(counts) != 2 + sparse or not all(re.fullmatch("[0-9]{1,18}", c) for c in counts):
        raise ValueError(f"row {row} ({quote(size[0])}) is not a Matrix Market size line")
    n = int(counts[0])
    if int(counts[1]) != n or n == 0:
        raise ValueError(f"row {row}: the matrix is {n} by {counts[1]}; it must be square")
    check_node_count(n, text, row)

    # SciPy trusts the size line and ignores what follows a number, so both are checked first.
    entry = r"[ \t]+".join([r"\d+"] * 2 * sparse + [_MTX_VALUE] * (field != "pattern"))
    if stray := re.compile(rf"(?aim)^(?![ \t]*(?:{entry}[ \t]*|%.*)?$).+").search(text, size.end()):
        raise ValueError(
            f"row {row_at(text, stray.start())} ({quote(stray[0])}) is not an entry of a "
            f"{storage} {field} matrix"
        )
    entries = _FIRST_ROW.findall(text, size.end())
    claimed = int(counts[2]) if sparse else n * n if symmetry == "general" else n * (n + 1) // 2
    if len(entries) != claimed:
        raise ValueError(f"row {row} claims {claimed:,} entries, but {len(entries):,} follow")
    field = "pattern" if field == "pattern" else "real"
    # Read as general, a symmetric file's entries come back as they are listed.
    banner = f"%%MatrixMarket matrix {storage} {field} {'general' if sparse else symmetry}"
    try:
        tidy = "\n".join([banner, " ".join(counts), *entries, ""])
        matrix = coo_matrix(mmread(io.BytesIO(re.sub(r"(?<!\S)\+", "", tidy).encode())))
    except (ValueError, OverflowError) as error:
        reason = re.sub(r"^Line \d+: ", "", str(error))
        raise ValueError(f"cannot read this {n} by {n} matrix: {reason}") from None

    weights = named_weights(options, None if field == "pattern" else lambda: matrix.data)
    keep = matrix.row != matrix.col
    if not weights or weights[0] != "variance":
        keep &= matrix.data != 0  # a stored zero is no link, unless it is a variance
    ends = np.column_stack([matrix.row, matrix.col])[keep].astype(np.int64)
    return Links(
        np.arange(1, n + 1),
        ends,
        (weights[0], weights[1][keep]) if weights else None,
        lambda i: f"entry ({ends[i, 0] + 1}, {ends[i, 1] + 1})",
        "arcs" if symmetry == "general" else "rows",
    )


def is_metis(text: str) -> bool:
    """Whether the text has a METIS size line, and the rows and links that it promises."""
    first = _FIRST_ROW.search(text)
    head = _METIS_HEAD.fullmatch(first[0]) if first else None
    if not head or not 1 < int(head[1]) < text.count("\n") < 2 * int(head[1]) + 100:
        return False
    try:
        links = read_metis(text, Options(unweighted=True))
    except ValueError:
        return False
    forward, backward = (np.sort(links.ends @ w) for w in ([MAX_SIZE, 1], [1, MAX_SIZE]))
    return len(forward) > 0 and np.array_equal(forward, backward)


def read_metis(text: str, options: Options) -> Links:
    """METIS adjacency lists. Node sizes and node weights are passed over."""
    first = _FIRST_ROW.search(text)
    head = _METIS_HEAD.fullmatch(first[0]) if first else None
    row = row_at(text, first.start()) if first else 1
    hint = f"; if this is a table of links, pass {flag('format', 'table')}"
    if not first or not head:
        raise ValueError(f"row {row} is not a METIS size line (nodes, links, format code){hint}")
    n, m = int(head[1]), int(head[2])
    check_node_count(n, text, row)
    has_sizes, has_node_weights, has_weights = map(int, (head[3] or "").zfill(3))
    lead, step = has_sizes + has_node_weights * int(head[4] or 1), 1 + has_weights

    lines = enumerate(text[first.end() + 1 :].rstrip().split("\n"), row + 1)
    rows = [(number, line) for number, line in lines if not line.lstrip().startswith("%")]
    if len(rows) > n:  # blank rows are nodes without links only if the count needs them
        rows = [(number, line) for number, line in rows if line.strip()]
    if len(rows) > n:
        raise ValueError(f"row {row} claims {n:,} nodes, but {len(rows):,} rows follow{hint}")
    neighbours: list[int] = []
    values: list[float] = []
    degrees = []
    for number, line in rows:
        cells = line.split()[lead:]
        try:
            listed = [*map(int, cells[::step])]
            values += map(float, cells[1::2] if has_weights else ())
        except ValueError:
            listed = [0]
        if len(cells) % step or (listed and not 1 <= min(listed) <= max(listed) <= n):
            raise ValueError(
                f"row {number} ({quote(line)}) must list neighbours from 1 to {n}"
                f"{', each with a weight' * has_weights}{hint}"
            )
        neighbours += listed
        degrees.append(len(listed))
    if len(neighbours) != 2 * m:
        raise ValueError(
            f"row {row} claims {m:,} links, each listed at both ends, but the rows list "
            f"{len(neighbours):,} neighbours{hint}"
        )
    tails: Integers = np.repeat(np.arange(len(rows)), degrees)
    return Links(
        np.arange(1, n + 1),
        np.column_stack([tails, np.array(neighbours, np.int64) - 1]),
        named_weights(options, (lambda: np.array(values)) if has_weights else None),
        lambda i: f"row {rows[tails[i]][0]}",
        "arcs",
    )
