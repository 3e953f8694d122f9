"""What a parameter is for, and plain values for a simple one, from its annotation and its name."""

from __future__ import annotations

import collections.abc
import enum
import re
import typing
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...portable.signatures import Annotation, Parameter, Signature, innermost, signature_of


class Guess(NamedTuple):
    # The likeliest first. A function may refuse some.
    values: tuple[object, ...]
    # Whether it names a qubit, a detector or the like, which an input may well lack.
    is_index: bool = False
    # For a generator, whose arguments are all that there is to draw: as `--arg` takes them.
    spans: tuple[str, ...] = ()


class _Row(NamedTuple):
    # One of these is a word of the name.
    words: str
    type: type
    guess: Guess


_ROWS = (
    _Row("shots|samples|trials", int, Guess((8,))),
    _Row("iters?|iterations|beam", int, Guess((100,))),
    _Row("distance|d|dx|dz|diameter", int, Guess((3,), spans=("3,5",))),
    _Row("rounds?|cycles|reps|repetitions|repeats|times", int, Guess((2, 3), spans=("1..4",))),
    _Row("n|num|count|size|width|height|length|depth|k|weight|limit|max", int, Guess((2, 3, 4))),
    _Row("index|idx|id|i|qubit|detector|observable|obs", int, Guess((0, 1), is_index=True)),
    _Row("seed|offset|shift", int, Guess((1,))),
    _Row("factor|scale|ratio|multiplier|fraction", float, Guess((0.5,))),
    _Row("threshold|cutoff|floor|tolerance|tol|eps|epsilon", float, Guess((0.01,))),
    _Row(r"p\d?|p[xyz]|prob\w*|rate|noise|error|strength|depolari\w+", float, Guess((0.001,))),
    _Row(r"min\w?|low|lower", float, Guess((0.0,))),
    _Row(r"max\w?|high|upper", float, Guess((4.0,))),
    _Row("basis|pauli|axis", str, Guess(("Z", "z"), spans=("Z,X", "z,x"))),
    _Row("tag|label|prefix|suffix", str, Guess(("a",))),
    _Row("gate", str, Guess(("H",))),
)
_BY_TYPE = {int: Guess((2, 1, 3)), float: Guess((0.125, 1.0))}
_NAMES_OF_INPUTS = dict.fromkeys(("circuit", "circ", "ckt"), "circuit") | {
    "dem": "model",
    "model": "model",
}
_NOT_AN_INPUT = re.compile(r"path|file|filename|dir|folder|name|noise")
_VAGUE = re.compile(r"\b(Any|object|stim)\b")
_INDICES = re.compile(r"qubits|indices|detectors|observables")
_COLLECTIONS: dict[object, type] = {
    **dict.fromkeys((list, collections.abc.Sequence, collections.abc.Iterable), list),
    **dict.fromkeys((collections.abc.Collection, collections.abc.Container), list),
    **dict.fromkeys((set, frozenset, collections.abc.Set), set),
}


def words_of(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*", name)]


def signature_in_full(function: Any) -> Signature:
    """A parameter whose annotation cannot be resolved is not taken for one that has none."""
    signature = signature_of(function)
    written = innermost(vars(function).get("__init__") if isinstance(function, type) else function)
    annotations = getattr(written, "__annotations__", {})

    def marked(parameter: Parameter) -> Parameter:
        is_vague = _VAGUE.search(str(annotations.get(parameter.name, "Any")))
        is_lost = not (parameter.annotation.members or is_vague)
        return (
            parameter._replace(annotation=Annotation((NotImplemented,))) if is_lost else parameter
        )

    return signature._replace(parameters=tuple(map(marked, signature.parameters)))


def nouns_of(parameter: Parameter) -> set[str]:
    """What it is for: by its annotation, or else by its name."""
    if parameter.annotation.members or _is_named_otherwise(parameter):
        return parameter.annotation.nouns
    return {_NAMES_OF_INPUTS[w] for w in words_of(parameter.name)[-1:] if w in _NAMES_OF_INPUTS}


def _is_named_otherwise(parameter: Parameter) -> bool:
    return any(map(_NOT_AN_INPUT.fullmatch, words_of(parameter.name)))


def may_be_an_input(parameter: Parameter) -> bool:
    is_bare = not parameter.annotation.members
    return is_bare and guess_for(parameter) is None and not _is_named_otherwise(parameter)


def guess_for(parameter: Parameter) -> Guess | None:
    annotation, words = parameter.annotation, words_of(parameter.name)
    if choices := annotation.choices:
        literal = tuple(value for value in choices if not isinstance(value, enum.Enum))
        return Guess(literal) if literal else None
    types = [member for member in annotation.members if member in (int, float, str)]
    for row in _ROWS:
        fits = row.type in types or not annotation.members
        if fits and any(re.fullmatch(row.words, word) for word in words):
            return row.guess
    if known := [_BY_TYPE[each] for each in types if each in _BY_TYPE]:
        return known[0]
    if not annotation.members and _INDICES.fullmatch(words[-1] if words else ""):
        return Guess(([0],), is_index=True)
    return _collection(annotation) or (Guess((None,)) if type(None) in annotation.members else None)


def _collection(annotation: Annotation) -> Guess | None:
    for member in annotation.members:
        make, items = _COLLECTIONS.get(typing.get_origin(member)), typing.get_args(member)
        if make and items == (int,):
            return Guess((make([0]), make([0, 1])), is_index=True)
    return None


def tries(guesses: Mapping[str, Guess], *, as_spans: bool) -> Iterator[dict[str, str]]:
    """All the likeliest values together, then all the next likeliest, as `--arg` takes them."""
    texts = {
        name: guess.spans if as_spans and guess.spans else tuple(map(repr, guess.values))
        for name, guess in guesses.items()
    }
    for at in range(max(map(len, texts.values()), default=1)):
        yield {name: each[min(at, len(each) - 1)] for name, each in texts.items()}
