"""The `leadersel` command. Results go to standard output, and all else to standard error."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from .._text import printable
from . import commands, outputs
from .arguments import parse
from .inputs import Inputs

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv` (by default the process's own), and return its exit status."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by whatever started the process
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may not fit the encoding
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _WarningPrinter()
            try:
                _run(argv)
            finally:
                _flush()
    except SystemExit as stop:  # argparse has printed the help, the version or its own error
        return int(stop.code or 0)
    except KeyboardInterrupt:
        _complain("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return BROKEN_PIPE
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        _complain(f"error: {_explained(error)}")
        return BAD_INPUT
    return 0


def _run(argv: Sequence[str] | None) -> None:
    args = parse(argv)
    outputs.check(args)
    outputs.deliver(args, getattr(commands, args.command)(args, Inputs(args)))


def _flush() -> None:
    try:
        print(end="", flush=True)
    except OSError:
        # Python flushes again on exit, and would report the same failure with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    return str(error).replace("Network.largest_component()", "--largest-component")


def _complain(message: str) -> None:
    print(f"leadersel: {printable(message)}", file=sys.stderr)


class _WarningPrinter:
    """Shows each warning once, as one line without a source location."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def __call__(self, message: Warning | str, *_: object, **__: object) -> None:
        text = str(message)
        if text.startswith("Glyph "):  # matplotlib warns for every character
            text = "no installed font has all the labels' characters, so the plot shows boxes"
        if text not in self._shown:
            self._shown.add(text)
            _complain(f"warning: {text}")
