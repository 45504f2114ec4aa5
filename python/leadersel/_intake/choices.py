"""What the caller said about the columns and the repeated links, and how messages spell it."""

from dataclasses import dataclass
from typing import Any

MEANINGS = ("variance", "conductance", "sigma")
REPEATS = ("parallel", "first", "paired")

_LONGEST_QUOTE = 60


def quote(value: object) -> str:
    """A user's value, shortened, with its control characters escaped."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."


def counted(count: int, noun: str) -> str:
    """Such as ``1 row`` or ``2,000 rows``."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass
class Choices:
    """The keyword arguments that the constructors and `read` share, checked against each other."""

    variance: Any = None
    conductance: Any = None
    sigma: Any = None
    position: Any = None
    unweighted: bool = False
    source: Any = None
    target: Any = None
    repeats: str | None = None

    def __post_init__(self) -> None:
        self.require_one_of("repeats", REPEATS)
        self.refuse_together(self.given(*MEANINGS, "position", "unweighted"))
        if len(self.given("source", "target")) == 1:
            raise ValueError(
                f"pass both {self.flag('source')} and {self.flag('target')}, or neither"
            )

    @staticmethod
    def flag(name: str, value: object = ...) -> str:
        """An option as the caller would type it."""
        return f"{name}=" if value is ... else f"{name}={quote(value)}"

    def given(self, *names: str) -> list[str]:
        """Those of the named options that the caller set."""
        values = ((name, getattr(self, name)) for name in names)
        return [name for name, value in values if value is not None and value is not False]

    def require_one_of(self, name: str, allowed: tuple[str, ...]) -> None:
        if (value := getattr(self, name)) not in (None, *allowed):
            raise ValueError(f"{self.flag(name)} is {quote(value)}; it must be one of {allowed}")

    def refuse_together(self, names: list[str]) -> None:
        if len(names) > 1:
            raise ValueError(f"pass {self.flag(names[0])} or {self.flag(names[1])}, not both")
