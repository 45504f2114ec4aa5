"""Decide which field holds the weights or, if nothing says, explain what there is to choose."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass

import numpy as np

from .account import Account
from .advice import Offer, Refusal, offering
from .cells import Column
from .choices import MEANINGS, Choices, flag, unfilled
from .fields import Fields, key

SIGMA_NAMES = ("sigma", "std", "stdev")

_IDENTIFIER = re.compile(r"(?:edge|link|line|branch)?(?:id|key|no|index|name)|")
# Not every name that ends in these letters, as grid and valid do.
_ID_ENDING = re.compile(r"(?i:(?:^|[\W_])(?:osm|su|uu|gu|u|g|object|global|way)?id)$|[a-z]I[Dd]$")
_SERIAL = re.compile(r"(?:s|sr|sl|serial|row|obs|seq)?(?:no|nr|num|number)?|unnamed0|[fo]?id")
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
        return meaning, fields.only(found, meaning)
    rivals = [found[0] for found in named.values()]
    candidates = [
        candidate
        for index, column in spare()
        if (not rivals or index in rivals) and (candidate := _assess(fields, index, column))
    ]
    if candidates:
        raise _ask(fields, candidates, may_be_positions)
    return None


def unsettled_weight_offers(fields: Fields, choices: Choices, chain: bool) -> list[Offer]:
    """What to pass for weights that are yet to be looked for; nothing if they are settled."""
    if choices.given(*_PURPOSES, "unweighted") or fields.called(*MEANINGS, *SIGMA_NAMES):
        return []
    options = [option for option in _PURPOSES if chain or option != "position"]
    return _offers({option: unfilled(option, fields.placeholder) for option in options})


def note_weight(account: Account, fields: Fields, meaning: str, index: int, column: Column) -> None:
    account.note_weights(meaning, f"{fields.noun} {fields.shown(index, column.examples())}")


def is_identifier(name: str) -> bool:
    """Whether a field's name says that it only tells links apart."""
    return bool(name and (_IDENTIFIER.fullmatch(key(name)) or _ID_ENDING.search(name)))


@dataclass(frozen=True)
class _Candidate:
    """A field that may hold weights: the options that would accept it, and why others would not."""

    index: int
    examples: list[str]
    options: tuple[str, ...] = ()
    remark: str = ""
    is_rival: bool = True  # whether it may be the weights of links, at least once it is corrected


def _assess(fields: Fields, index: int, column: Column) -> _Candidate | None:
    full_name = fields.short_names.get(index, fields.names[index])
    name, examples = key(full_name), column.examples()
    if is_identifier(full_name):
        return None
    if not column.may_be_weights() and name not in ("weight", *MEANINGS):
        return None
    try:
        values = column.numbers()
    except Refusal:
        return _Candidate(index, examples, MEANINGS, "may have either decimal mark")
    except ValueError as error:
        return _Candidate(index, examples, remark=f"cannot be used yet: {error}")
    if not np.isfinite(values).all():
        return _Candidate(index, examples, remark="has missing or infinite values")
    if (values < 0).any():
        return _Candidate(index, examples, ("position",), "has negative values", False)
    counts_rows = len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    if counts_rows and full_name and _SERIAL.fullmatch(name):
        return None
    if counts_rows and index == 0 and fields.noun == "column" and len(fields.names) > 2:
        return _Candidate(index, examples, remark="only counts the rows", is_rival=False)
    is_sigma = _SIGMA_WORD.search(fields.names[index])
    for meaning in MEANINGS:
        if name.startswith(meaning) or (meaning == "sigma" and is_sigma):
            fits = meaning != "conductance" or values.all()
            return _Candidate(index, examples, (meaning,) * bool(fits))
    options = ("variance", "sigma", "position", *(["conductance"] if values.all() else []))
    return _Candidate(index, examples, options)


_PURPOSES = {
    "variance": "if larger is noisier, as a length or resistance is",
    "conductance": "if larger is better",
    "sigma": "for standard deviations",
    "position": "for places along a line",
}


def _ask(fields: Fields, candidates: list[_Candidate], may_be_positions: Container[int]) -> Refusal:
    """List the candidates and the meanings. One is filled in only if it has no rival."""
    rivals = [candidate for candidate in candidates if candidate.is_rival]
    spelled, assuming = {}, dict[str, object](unweighted=True)
    for option in _PURPOSES:
        choice = rivals
        if option == "position":
            choice = [c for c in candidates if c.index in may_be_positions and option in c.options]
        if not any(option in candidate.options for candidate in choice):
            continue
        if len(choice) > 1:
            spelled[option] = unfilled(option, fields.placeholder)
        else:
            spelled[option] = flag(option, fields.handle(choice[0].index))
            if len(spelled) == 1:
                assuming = {option: fields.handle(choice[0].index)}
    subject, lacking = f"{len(candidates)} {fields.noun}s", "which, or what they mean"
    if len(candidates) == 1:
        subject, lacking = f"{fields.noun} {fields.listed([candidates[0].index])}", "what they mean"
    return Refusal(
        f"{subject} may hold weights, and nothing says {lacking}",
        *fields.table([(c.index, c.examples, c.remark) for c in candidates]),
        *offering(*_offers(spelled), verb="Pass" if spelled else "Correct the values, or pass"),
        assuming=assuming,
    )


def _offers(spelled: dict[str, str]) -> list[Offer]:
    offers = [(text, _PURPOSES[option]) for option, text in spelled.items()]
    return [*offers, (flag("unweighted", True), "to give every link variance 1")]
