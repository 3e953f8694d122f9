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
    # Whether it names or holds a qubit, a detector or the like, which an input may well lack.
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
# The Steane code's, whose X and Z checks are alike.
_MATRICES = {
    "h|h[xz]|pcm|checks?|stabili[sz]ers|parity": [
        [1, 1, 1, 1, 0, 0, 0],
        [1, 1, 0, 0, 1, 1, 0],
        [1, 0, 1, 0, 1, 0, 1],
    ],
    "l[xz]|logicals?": [[1] * 7],
}
# No literal, so it can be an `--arg` but not part of a path.
SAME_AGAIN = "copy:copy"
_BY_TYPE = {int: Guess((2, 1, 3)), float: Guess((0.125, 1.0))}
_NAMES_OF_INPUTS = dict.fromkeys(("circuit", "circ", "ckt"), "circuit") | {
    "dem": "model",
    "model": "model",
}
_NOT_AN_INPUT = re.compile(r"path|file|filename|dir|folder|name|noise")
_VAGUE = re.compile(r"\b(Any|object|stim)\b")
_INDICES = re.compile(r"qubits|indices|detectors|observables")
_OPTIONS = re.compile(r"(args|options|params|settings)$")
_COLLECTIONS: dict[object, type] = {
    tuple: tuple,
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
        if fits and _has_a_word(parameter.name, row.words):
            return row.guess
    if known := [_BY_TYPE[each] for each in types if each in _BY_TYPE]:
        return known[0]
    if not annotation.members and _INDICES.fullmatch(words[-1] if words else ""):
        return Guess(([0],), is_index=True)
    composite = (guess(m, parameter.name) for m in annotation.members for guess in _COMPOSITES)
    nothing = Guess((None,)) if type(None) in annotation.members else None
    return next(filter(None, composite), nothing)


def _collection(member: Any, name: str) -> Guess | None:
    make, items = _COLLECTIONS.get(typing.get_origin(member)), typing.get_args(member)
    if make is None or len(items) != 1 + (make is tuple) or items[1:] not in ((), (...,)):
        return None
    if items[0] is int:
        return Guess((make([0]), make([0, 1])), is_index=True)
    item = guess_for(Parameter(name.removesuffix("s"), Annotation.of(items[0])))
    if item is None or (make is set and not isinstance(item.values[0], collections.abc.Hashable)):
        return None
    return Guess(tuple(make([value]) for value in item.values), item.is_index)


def _mapping(member: Any, name: str) -> Guess | None:
    if (typing.get_origin(member) or member) not in (dict, collections.abc.Mapping):
        return None
    key, value = typing.get_args(member) or (None, None)
    if key is int and value is int:
        return Guess(({0: 1, 1: 0},), is_index=True)
    if key is int and (item := guess_for(Parameter(name, Annotation.of(value)))):
        return Guess(tuple({0: each} for each in item.values), is_index=True)
    return Guess(({},)) if _OPTIONS.search(name) else None


def _matrix(member: Any, name: str) -> Guess | None:
    home = str(getattr(typing.get_origin(member) or member, "__module__", ""))
    if not home.startswith(("numpy", "scipy.sparse")):
        return None
    fitting = (row for words, row in reversed(_MATRICES.items()) if _has_a_word(name, words))
    return next((Guess((row,)) for row in fitting), None)


def _callback(member: Any, name: str) -> Guess | None:
    """One that gives what it takes may give the very same."""
    if typing.get_origin(member) is not collections.abc.Callable:
        return None
    takes, gives = typing.get_args(member) or (None, None)
    return Guess((SAME_AGAIN,)) if takes == [gives] else None


_COMPOSITES = (_collection, _mapping, _matrix, _callback)


def _has_a_word(name: str, words: str) -> bool:
    return any(re.fullmatch(words, word) for word in words_of(name))


def tries(guesses: Mapping[str, Guess], *, as_spans: bool) -> Iterator[dict[str, str]]:
    """All the likeliest values together, then all the next likeliest, as `--arg` takes them."""
    texts = {
        name: guess.spans if as_spans and guess.spans else tuple(map(repr, guess.values))
        for name, guess in guesses.items()
    }
    for at in range(max(map(len, texts.values()), default=1)):
        yield {name: each[min(at, len(each) - 1)] for name, each in texts.items()}
