"""From a path to text of a known format."""

from .detect import detect_format
from .text import UNDECODED, Source, load, row_at

__all__ = ["UNDECODED", "Source", "detect_format", "load", "row_at"]
