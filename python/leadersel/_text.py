"""Users' text, made safe to show."""


def printable(item: object, width: int | None = None) -> str:
    """`item` as one line of text, with control and direction characters spelled out."""
    text = str(item)
    if not text.isprintable():
        text = "".join(c if c.isprintable() or c in "\xa0\u3000" else ascii(c)[1:-1] for c in text)
    return text if width is None or len(text) <= width else f"{text[: width - 3]}..."
