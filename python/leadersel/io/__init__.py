"""Read networks, and values for their nodes, from files."""

from ._options import FORMATS, REPEATS
from ._read import read, read_node_values

__all__ = ["FORMATS", "REPEATS", "read", "read_node_values"]
