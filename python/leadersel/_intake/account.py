"""The account of how an input was understood: a line for `read_as`, and any warnings."""

import inspect
import warnings
from dataclasses import dataclass, field

from .._text import printable
from .choices import counted

_PACKAGE = __name__.partition(".")[0]


@dataclass
class Account:
    """Gathered while reading. Warnings wait until the end, as a refusal makes them moot."""

    facts: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    meaning: str | None = None  # of the weights, if any were read

    def tally(self, count: int, noun: str, fate: str) -> None:
        """Record rows that did not become links of their own, if there were any."""
        if count:
            self.changes.append(f"{counted(int(count), noun)} {fate}")

    def note_weights(self, meaning: str, source: str) -> None:
        self.meaning = meaning
        self.facts.append(f"{meaning} from {source}")

    def note_noiseless(self, count: int) -> None:
        """Record the links of variance 0, which a placeholder would also give."""
        if count:
            self.changes.append(counted(count, "noiseless link"))

    @property
    def line(self) -> str:
        return printable("; ".join([*self.facts, *self.changes]))

    def issue_warnings(self, prefix: str = "") -> None:
        """Warn, in the name of the code that called the package."""
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
            frame, level = frame.f_back, level + 1
        for message in self.warnings:
            warnings.warn(printable(prefix + message), UserWarning, stacklevel=level)
