"""Decide which field holds the weights or, if nothing says, explain what there is to choose."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass

import numpy as np

from .cells import Column
from .choices import MEANINGS, Choices
from .fields import MOST_LISTED, Fields, key

SIGMA_NAMES = ("sigma", "std", "stdev")

_IDENTIFIER = re.compile(r"(?:edge|link|line|branch)?(?:id|key|no|index|name)|")
_SERIAL = re.compile(r"(?:s|sr|sl|serial|row|obs|seq)?(?:no|nr|num|number)?|unnamed0|[fo]?id")
_WEIGHT_WORD = re.compile(r"weight|len|dist|resist|cost|var|noise|err|uncert|^k?m$|^[rw]$")
_SIGMA_WORD = re.compile(
    r"(?i)sigma|σ|std[\W_]?dev|deviation|(?<![a-z])(?:std|sd|stdev|sem?)(?![a-z])"
)


def choose_weight(
    fields: Fields,
    choices: Choices,
    spare: Callable[[], Iterable[tuple[int, Column]]],
    may_be_positions: Container[int] = (),
) -> tuple[str, int] | None:
    """What the weights mean and the field that holds them, or None if nothing could be a weight.

    `spare` gives the fields that have no other use. They are never used unless they are named.
    """
    if choices.unweighted:
        return None
    for meaning in choices.given(*MEANINGS, "position"):
        return meaning, fields.find(choices, meaning)
    named = {name: found for name in ("variance", "conductance") if (found := fields.called(name))}
    if not named and (found := fields.called(*SIGMA_NAMES)):
        named = {"sigma": found}
    if len(named) == 1:
        ((meaning, found),) = named.items()
        return meaning, fields.only(found, choices, meaning)
    rivals = [found[0] for found in named.values()]
    candidates = [
        candidate
        for index, column in spare()
        if (not rivals or index in rivals) and (candidate := _assess(fields, index, column))
    ]
    if candidates:
        raise ValueError(_explain(fields, choices, candidates, may_be_positions))
    return None


def describe_weight(fields: Fields, meaning: str, index: int, column: Column) -> str:
    """A clause for `read_as`."""
    return f"{meaning} from {fields.noun} {fields.shown(index, column.examples())}"


def is_identifier(name: str) -> bool:
    """Whether a field's name says that it only tells links apart."""
    return bool(name and _IDENTIFIER.fullmatch(key(name)))


@dataclass(frozen=True)
class _Candidate:
    """A field that may hold weights: the options that would accept it, and why others would not."""

    index: int
    name: str
    examples: list[str]
    options: tuple[str, ...] = ()
    remark: str = ""
    counts_rows: bool = False


def _assess(fields: Fields, index: int, column: Column) -> _Candidate | None:
    full_name = fields.short_names.get(index, fields.names[index])
    name, examples = key(full_name), column.examples()
    if is_identifier(full_name):
        return None
    if not column.may_be_weights() and name not in ("weight", *MEANINGS):
        return None
    try:
        values = column.numbers()
    except ValueError as error:
        return _Candidate(index, name, examples, remark=f"cannot be used yet [{error}]")
    if not np.isfinite(values).all():
        return _Candidate(index, name, examples, remark="has missing or infinite values")
    if (values < 0).any():
        return _Candidate(index, name, examples, ("position",), "has negative values")
    counts_rows = len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    if counts_rows and full_name and _SERIAL.fullmatch(name):
        return None
    if counts_rows and index == 0 and fields.noun == "column" and len(fields.names) > 2:
        return _Candidate(index, name, examples, remark="only counts the rows")
    for meaning in MEANINGS:
        if name.startswith(meaning) or (meaning == "sigma" and _SIGMA_WORD.search(full_name)):
            fits = meaning != "conductance" or values.all()
            return _Candidate(index, name, examples, (meaning,) * bool(fits))
    options = ("variance", "sigma", "position", *(["conductance"] if values.all() else []))
    return _Candidate(index, name, examples, options, counts_rows=counts_rows)


_PURPOSES = {
    "variance": "if larger is noisier, as a length or resistance is",
    "conductance": "if larger is better",
    "sigma": "for standard deviations",
    "position": "for places along a line",
}


def _explain(
    fields: Fields, choices: Choices, candidates: list[_Candidate], may_be_positions: Container[int]
) -> str:
    """List the candidates, and offer for each meaning the likeliest one that would be accepted."""
    ranked = sorted(candidates, key=lambda c: (not _WEIGHT_WORD.search(c.name), c.counts_rows))
    if not all(c.counts_rows or not c.options for c in ranked):
        ranked = [c for c in ranked if not c.counts_rows or _WEIGHT_WORD.search(c.name)]
    offers = []
    for option, purpose in _PURPOSES.items():
        fit = [c for c in ranked if option in c.options]
        if option == "position":
            fit = [c for c in fit if c.index in may_be_positions]
        if fit:
            best = min(fit, key=lambda c: c.options != (option,) or option == "position")
            offers.append(f"{choices.flag(option, fields.handle(best.index))} {purpose}, ")
    details = "; ".join(
        f"{fields.shown(c.index, c.examples)} {c.remark}".rstrip() for c in candidates[:MOST_LISTED]
    )
    return (
        f"{fields.noun}{'s' * (len(candidates) > 1)} {fields.listed([c.index for c in candidates])}"
        f" may hold weights, and nothing says which meaning to use: {details}; "
        f"{'pass ' + ''.join(offers) + 'or' if offers else 'correct the values, or pass'} "
        f"{choices.flag('unweighted', True)}"
    )
