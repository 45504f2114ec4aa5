"""Tables: a row for each link, a row for each node, or a bare column.

`delimiter` and `layout` work out a table's shape from its first `rows`. `table` then reads whole
columns, which `link_table` and `node_table` turn into networks, unless `doubts` refuses them.
"""

from collections.abc import Hashable

from ..._intake.account import Account
from ...network import Network
from .._options import Options
from .._source import Source
from .indent import indent_advice
from .link_table import read_link_table
from .node_table import read_bare_column, read_chain_table, read_value_table
from .table import Table


def read_table(source: Source, options: Options, account: Account) -> Network:
    table = Table(source, options, account)
    indent = indent_advice(table)
    try:
        network = _network(table)
    except ValueError as error:
        raise ValueError(f"{error}. Note that {indent}" if indent else str(error)) from None
    if indent:
        account.warnings.append(indent)
    return network


def _network(table: Table) -> Network:
    if table.options.given("label", "position"):
        return read_chain_table(table)
    if table.width == 1 and table.options.source is None:
        return read_bare_column(table)
    return read_link_table(table)


def read_values(source: Source, options: Options, account: Account) -> dict[Hashable, float]:
    return read_value_table(Table(source, options, account))
