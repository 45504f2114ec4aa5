"""The `leadersel` command. Results go to standard output, and all else to standard error."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from .._intake.choices import spelling_flags
from . import commands, outputs
from .arguments import parse
from .destinations import watching_for_closed_pipe
from .inputs import Inputs
from .messages import complain, complain_of, plain_warnings

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141

_CHOICE_OF_MODEL = (
    "note: there is a choice of model. These results are for --model steering; for measurements "
    "adjusted by least squares, pass --model survey, which doubles every variance"
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv` (by default the process's own), and return its exit status."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by whatever started the process
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may not fit the encoding
    try:
        with plain_warnings():
            try:
                _run(argv)
            finally:
                _flush()
    except SystemExit as stop:  # argparse has printed the help, the version or its own error
        return int(stop.code or 0)
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return BROKEN_PIPE
    # A warning is raised when Python is told to treat warnings as errors.
    except (ValueError, TypeError, OSError, ImportError, MemoryError, Warning) as error:
        complain_of(error)
        return BAD_INPUT
    return 0


def _run(argv: Sequence[str] | None) -> None:
    args = parse(argv)
    where = outputs.destinations(args)
    # In `fewest`, --target is the value to meet.
    with spelling_flags({"target": "target-column"} if args.command == "fewest" else {}):
        inputs = Inputs(args)
        is_for_variance = getattr(args, "objective", "variance") != "rate"
        if args.model is None and is_for_variance and inputs.has_sigmas:
            complain(_CHOICE_OF_MODEL)
        report = getattr(commands, args.command.replace("-", "_"))(args, inputs)
    outputs.deliver(args, where, report)


def _flush() -> None:
    try:
        with watching_for_closed_pipe():
            sys.stdout.flush()
    except OSError:
        # Python flushes again on exit, and would report the same failure with a traceback.
        with suppress(io.UnsupportedOperation), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        raise
