"""The values of a target's other parameters: as users give them, and as findings store them."""

from __future__ import annotations

import ast
import json
import pickle
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..terms.errors import InputError
from ..terms.options import each
from .calls import Args
from .portable.signatures import Member, named

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})")
_PIECES = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|.""", re.S)
_LITERAL_ERRORS = (ValueError, SyntaxError, TypeError, MemoryError, RecursionError)
_LONGEST_MIXED_RANGE = 100_000


class OneOf(NamedTuple):
    # The plainest first.
    values: Sequence[object]


class Between(NamedTuple):
    """Any float from the one to the other."""

    low: float
    high: float


@dataclass(frozen=True)
class Portable:
    """A value that only cloudpickle may be able to send. It arrives as itself."""

    value: object

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return pickle.loads, (cloudpickle.dumps(self.value),)


@dataclass(frozen=True)
class Drawn:
    """From the user's Hypothesis strategy."""

    strategy: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return Drawn, (Portable(self.strategy),)


Values = OneOf | Between | Drawn


def is_strategy(thing: object) -> bool:
    """Without importing Hypothesis, which takes longer than a short campaign."""
    return any(base.__name__ == "SearchStrategy" for base in type(thing).__mro__)


def read_args(name: str, given: object) -> dict[str, Values]:
    """From entries `NAME=VALUES`, or from a mapping of names to values and strategies."""
    if isinstance(given, Mapping):
        return {str(key): _values_of(value) for key, value in given.items()}
    spaces: dict[str, Values] = {}
    for entry in map(str, each(name, given)):
        key, equals, text = (part.strip() for part in entry.partition("="))
        if not (key.isidentifier() and equals and text):
            raise InputError(
                f"arg: {entry!r} should be NAME=VALUES, such as p=0.001, basis=x,z or rounds=1..6"
            )
        if key in spaces:
            raise InputError(f"arg: {key} is given twice; write its choices as {key}=1,2")
        spaces[key] = values_in(key, text)
    return spaces


def values_in(key: str, text: str) -> Values:
    """What `--arg KEY=TEXT` means."""
    parts = [_part(key, part.strip()) for part in _outside_brackets(key, text)]
    if len(parts) == 1:
        return parts[0]
    lists = [part.values for part in parts if isinstance(part, OneOf)]
    if len(lists) < len(parts) or any(values[_LONGEST_MIXED_RANGE:] for values in lists):
        raise InputError(f"arg: {key}={text}: a range of floats, or a long one, must stand alone")
    distinct = {repr(value): value for values in lists for value in values}
    return OneOf(plainest_first(list(distinct.values())))


def plainest_first(values: list[Any]) -> list[Any]:
    """Numbers by their size, and anything else as it was given."""
    return sorted(values, key=abs) if all(type(v) in (int, float) for v in values) else values


def _values_of(value: object) -> Values:
    if isinstance(value, Values):
        return value
    if isinstance(value, str) and _RANGE.fullmatch(value):
        return _part("", value)
    if is_strategy(value):
        return Drawn(value)
    if literal_of(value) is None:
        from hypothesis.strategies import just

        return Drawn(just(value))
    return OneOf((value,))


def _outside_brackets(key: str, text: str) -> Iterator[str]:
    depth, part = 0, ""
    for piece in _PIECES.findall(text):
        depth += (piece in "([{") - (piece in ")]}")
        if piece == "," and not depth:
            yield part
        part = "" if piece == "," and not depth else part + piece
    if depth:
        raise InputError(f"arg: {key}={text}: its brackets do not match")
    yield part


def _part(key: str, text: str) -> OneOf | Between:
    if not text:
        raise InputError(f"arg: {key} has an empty choice; for an empty text, write {key}=\"''\"")
    if found := _RANGE.fullmatch(text):
        low, high = (int(n) if n.lstrip("+-").isdigit() else float(n) for n in found.groups())
        if low > high:
            raise InputError(f"arg: {key}={text} is empty; give the lower end first")
        is_whole = isinstance(low, int) and isinstance(high, int)
        return OneOf(range(int(low), int(high) + 1)) if is_whole else Between(low, high)
    try:
        return OneOf((ast.literal_eval(text),))
    except _LITERAL_ERRORS:
        if text[0] in "([{":
            raise InputError(f"arg: {key}={text} is no Python literal; quote its words") from None
        return OneOf((text,))


def literal_of(value: object) -> str | None:
    """Python text that gives just this value back, if there is any."""
    try:
        back = ast.literal_eval(text := repr(value))
        return text if type(back) is type(value) and back == value else None
    except _LITERAL_ERRORS:
        return None


def sendable(args: Args) -> Args:
    if all(type(value) in (int, float, str, bool, Member) for value in args.values()):
        return args
    return {name: Portable(value) for name, value in args.items()}


def stored(args: Args) -> tuple[dict[str, Any], dict[str, str]]:
    """As JSON; and for each value that JSON would change, a text to restore it from."""
    plain: dict[str, Any] = {}
    exact: dict[str, str] = {}
    for name, given in args.items():
        if isinstance(value := named(given), Member):
            plain[name], exact[name] = value.name, f"{value.module}:{value!r}"
            continue
        listed = _listed(value)
        try:
            plain[name] = json.loads(json.dumps(listed, allow_nan=False))
        except (TypeError, ValueError):
            plain[name] = _described(value)
        if repr(plain[name]) != (literal := literal_of(value)):
            is_array = listed is not value and isinstance(listed, list) and literal_of(listed)
            array = f"{type(value).__name__}[{getattr(value, 'dtype', '')}]:{listed!r}"
            exact[name] = literal or (array if is_array else f"<{_described(value)}>")
    return plain, exact


def restored(plain: Mapping[str, Any], exact: Mapping[str, str], at_hand: Args) -> Args:
    """InputError for a value that could not be stored, unless a campaign has one `at_hand`."""
    args = dict(plain)
    for name, text in exact.items():
        try:
            args[name] = _value_in(text)
        except _LITERAL_ERRORS:
            if name not in at_hand:
                raise InputError(
                    f"the argument {name} was {text}, which cannot be stored; only literals, "
                    "arrays and members of an Enum can"
                ) from None
            args[name] = at_hand[name]
    return args


def _value_in(text: str) -> object:
    if found := re.fullmatch(r"([\w.-]+):([\w.<>]+)\.(\w+)", text):
        return Member(*found.groups())
    if found := re.fullmatch(r"(\w+)\[(\w+)\]:(.*)", text):
        import numpy as np
        import scipy.sparse

        array = np.array(ast.literal_eval(found[3]), dtype=found[2])
        is_sparse = found[1].endswith(("_matrix", "_array")) and hasattr(scipy.sparse, found[1])
        return getattr(scipy.sparse, found[1])(array) if is_sparse else array
    return float(text[1:-1]) if text in ("<inf>", "<-inf>", "<nan>") else ast.literal_eval(text)


def _listed(value: Any) -> object:
    dense = value.toarray() if hasattr(value, "toarray") else value
    return dense.tolist() if hasattr(dense, "dtype") and hasattr(dense, "tolist") else value


def _described(value: object) -> str:
    """The same in every run, so that a finding's id is."""
    return re.sub(r" at 0x\w+", "", repr(value))


def call_text(args: Args) -> str:
    """As in `distance=3, basis='x'`."""
    return ", ".join(f"{name}={_described(named(_listed(v)))}" for name, v in args.items())
