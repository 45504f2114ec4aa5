"""What Matrix Market, METIS and Pajek share: nodes counted from 1, and at most one weight."""

import re

import numpy as np

from ..._core import MAX_SIZE
from ..._intake.account import Account
from ..._intake.cells import Column
from ..._intake.choices import MEANINGS, flag
from ..._intake.fields import Fields
from ..._intake.weight_choice import choose_weight
from ..._intake.weights import Weights
from ..._labels import Labels
from .._options import Options

MAX_UNLISTED_NODES = 10**6
FILLED_ROW = re.compile(r"(?m)^[ \t]*[^%\s].*")

_COLUMNS = Fields(("source", "target", "weight"))


def from_one(n: int) -> Labels:
    return Labels(n, np.arange(1, n + 1))


def check_node_count(nodes: int, text: str, row: int) -> None:
    """Refuse a size line that claims more nodes than the limit, or than its file could list."""
    limit = min(MAX_SIZE, max(MAX_UNLISTED_NODES, len(text)))
    if nodes > limit:
        raise ValueError(
            f"row {row} claims {nodes:,} nodes; the limit for a file of this size is {limit:,}"
        )


def named_weights(options: Options, column: Column | None, account: Account) -> Weights | None:
    """The format's one weight, if the file has it, under the meaning that the caller gave it."""
    if column is None:
        for option in options.given(*MEANINGS):
            raise ValueError(f"the file has no weights; leave out {flag(option)}")
    elif weight := choose_weight(_COLUMNS, options, lambda: [(2, column)]):
        meaning, index = weight
        if index != 2:
            raise ValueError(f"the weights in this format are chosen by {flag(meaning, 'weight')}")
        account.note_weights(meaning, _COLUMNS.shown(index, column.examples()))
        return Weights(meaning, column.numbers())
    account.facts.append("unweighted")
    return None
