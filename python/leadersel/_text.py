"""Users' text, made safe to show."""

import unicodedata

_JOINERS = "\u200c\u200d"  # invisible, but part of Persian and Indic spelling


def printable(item: object, width: int | None = None) -> str:
    """`item` as one line of text, with control and direction characters spelled out."""
    text = str(item)
    if not text.isprintable():
        text = "".join(c if _is_harmless(c) else ascii(c)[1:-1] for c in text)
    return text if width is None or len(text) <= width else f"{text[: width - 3]}..."


def _is_harmless(c: str) -> bool:
    return c.isprintable() or c in _JOINERS or unicodedata.category(c) == "Zs"
