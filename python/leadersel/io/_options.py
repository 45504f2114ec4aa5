"""What the caller said about a file, and how messages spell the options."""

import shlex
from dataclasses import dataclass
from numbers import Integral

FORMATS = ("table", "graphml", "gml", "json", "edgelist", "pajek", "mtx", "metis")
REPEATS = ("parallel", "first")

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}
_LONGEST_QUOTE = 60

Column = str | int


def quote(value: object) -> str:
    """Text from a file, shortened, with its control characters escaped."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."


def flag(name: str, value: object = ...) -> str:
    """An option as Python and the command spell it, such as ``skip=1 (--skip 1)``."""
    if value is ...:
        return f"{name}= (--{name})"
    if isinstance(value, bool):
        return f"{name}={value} (--{'' if value else 'no-'}{name})"
    shown = quote(value)
    typed = shlex.quote(str(value)) if shown.strip("'\"") == str(value) else shown
    return f"{name}={shown} (--{name} {typed})"


@dataclass
class Options:
    """The keyword arguments of `read`, checked against each other."""

    variance: Column | None = None
    conductance: Column | None = None
    position: Column | None = None
    unweighted: bool = False
    source: Column | None = None
    target: Column | None = None
    label: Column | None = None
    ring: bool = False
    format: str | None = None
    repeats: str | None = None
    header: bool | None = None
    skip: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comment: str | None = None

    def __post_init__(self) -> None:
        self._check_types()
        for name, choices in (("format", FORMATS), ("repeats", REPEATS), ("decimal", (".", ","))):
            if (value := getattr(self, name)) not in (None, *choices):
                raise ValueError(f"{flag(name)} is {value!r}; it must be one of {choices}")
        if self.skip is not None and self.skip < 0:
            raise ValueError(f"{flag('skip')} is {self.skip}; it must be zero or more")
        if self.delimiter is not None:
            self.delimiter = _DELIMITER_NAMES.get(self.delimiter, self.delimiter)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n\0':
                raise ValueError(
                    f"{flag('delimiter')} must be one character other than a quote or a line "
                    "end, or 'tab' or 'space'"
                )
        weights = self.given("variance", "conductance", "position", "unweighted")
        ends, chain = self.given("source", "target"), self.given("label", "position")
        for clash in (weights[:2], ends[:1] + chain[:1]):
            if len(clash) == 2:
                raise ValueError(f"pass {flag(clash[0])} or {flag(clash[1])}, not both")
        if len(ends) == 1:
            raise ValueError(f"pass both {flag('source')} and {flag('target')}, or neither")

    def _check_types(self) -> None:
        for names, kinds, wanted in (
            (_COLUMN_OPTIONS, (str, Integral), "a column's name or number"),
            (("delimiter", "comment"), str, "a string"),
            (("skip",), Integral, "a number of rows"),
        ):
            for name in names:
                value = getattr(self, name)
                if value is not None and (isinstance(value, bool) or not isinstance(value, kinds)):
                    raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}")
        if self.header is not None and not isinstance(self.header, bool):
            raise TypeError("header must be True, False or None; skip= passes over rows above it")

    def given(self, *names: str) -> list[str]:
        """Those of the named options that the caller set."""
        return [
            name
            for name in names
            if (value := getattr(self, name)) is not None and value is not False
        ]

    @property
    def column_names(self) -> list[str]:
        """The columns that were chosen by name, and so must stand in a header."""
        chosen = (getattr(self, name) for name in _COLUMN_OPTIONS)
        return [name for name in chosen if isinstance(name, str) and not name.isdecimal()]


_COLUMN_OPTIONS = ("variance", "conductance", "position", "source", "target", "label")
