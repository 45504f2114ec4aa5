"""Read networks, and values for their nodes, from files.

`_source` turns a path into text and finds its format; `_tables` and `_graphs` read the formats.
"""

from .._intake.choices import REPEATS
from ._options import FORMATS
from ._read import read, read_node_values

__all__ = ["FORMATS", "REPEATS", "read", "read_node_values"]
