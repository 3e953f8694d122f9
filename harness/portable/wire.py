"""Values as they pass between two interpreters, whose Stim and NumPy cannot read each other's."""

from __future__ import annotations

import dataclasses
import enum
import numbers
import re
import types
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any, NamedTuple

from ...terms.text.stim_classes import noun_of, stims_own

# How an object of a library's own may hold a model's matrices, or offer Stim's circuit.
MATRICES = ("check_matrix", "observables_matrix", "priors")
TO_STIM = ("as_stim_circuit", "to_stim_circuit", "as_stim", "to_stim")

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_MAX_DEPTH = 12
_MAX_ITEMS = 1 << 22
_ARGUMENTS = re.compile(r"^(\s*\w+(?:\[[^\]\n]*\])?)\([^)\n]*\)", re.M)
_OURS = __name__.partition(".")[0] + "."


class StimText(NamedTuple):
    noun: str
    text: str


class Array(NamedTuple):
    dtype: str
    shape: tuple[int, ...]
    data: bytes


class Sparse(NamedTuple):
    shape: tuple[int, int]
    # The entries, their rows and their columns.
    parts: tuple[Array, ...]


class Record(NamedTuple):
    """An object of any other class, by its public fields."""

    name: str
    fields: dict[str, object]


def public_fields(thing: object) -> list[str]:
    if dataclasses.is_dataclass(thing):
        return [field.name for field in dataclasses.fields(thing)]
    each = (vars(base).get("__slots__", ()) for base in type(thing).__mro__)
    slots = (name for names in each for name in ((names,) if isinstance(names, str) else names))
    return [name for name in (*getattr(thing, "__dict__", ()), *slots) if name[0] != "_"]


class Packer:
    def __init__(self, text_of: Callable[[Any], str]) -> None:
        self._text_of = text_of
        self._items_left = _MAX_ITEMS
        self._open: set[int] = set()

    def packed(self, thing: Any) -> object:
        self._items_left -= 1
        if type(thing) in _PLAIN:
            return thing
        if noun := noun_of(type(thing)):
            return StimText(noun, self._text_of(thing))
        if len(self._open) > _MAX_DEPTH or self._items_left < 0 or id(thing) in self._open:
            return Record(type(thing).__name__, {})
        self._open.add(id(thing))
        try:
            return self._compound(thing)
        finally:
            self._open.remove(id(thing))

    def _compound(self, thing: Any) -> object:
        if isinstance(thing, (enum.Enum, str)):
            return str(thing)
        if hasattr(thing, "tocoo"):
            coo = thing.tocoo()
            return Sparse(coo.shape, tuple(map(_array, (coo.data, coo.row, coo.col))))
        if hasattr(thing, "__array__"):
            array = thing.__array__()
            is_plain = array.ndim and array.dtype.kind in "biufc"
            return _array(array) if is_plain else self.packed(array.tolist())
        if isinstance(thing, numbers.Real):
            return int(thing) if isinstance(thing, numbers.Integral) else float(thing)
        if isinstance(thing, Mapping):
            return {_hashable(self.packed(k)): self.packed(v) for k, v in thing.items()}
        if isinstance(thing, Set):
            return {_hashable(self.packed(item)) for item in thing}
        if isinstance(thing, tuple) and not all(hasattr(thing, name) for name in MATRICES):
            items, cls = [self.packed(item) for item in thing], typing.cast(Any, type(thing))
            return cls(*items) if _is_ours(thing) else tuple(items)
        if isinstance(thing, (Sequence, Iterator)) and not isinstance(thing, tuple):
            return [self.packed(item) for item in thing]
        for name in TO_STIM:
            if callable(getattr(thing, name, None)):
                return self.packed(getattr(thing, name)())
        has_matrices = all(hasattr(thing, name) for name in MATRICES)
        names = MATRICES if has_matrices else () if callable(thing) else public_fields(thing)
        fields = {name: self.packed(getattr(thing, name, None)) for name in names}
        return Record(type(thing).__name__, fields)


def unpacked(value: Any, read: Callable[[StimText], object] | None = None) -> Any:
    """`read` makes the object for a text, where Stim's own class will not do."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, StimText):
        return read(value) if read else stims_own(value.noun)(value.text + "\n")
    if isinstance(value, Array):
        import numpy as np

        return np.frombuffer(value.data, value.dtype).reshape(value.shape).copy()
    if isinstance(value, Sparse):
        from scipy.sparse import coo_matrix

        data, rows, columns = map(unpacked, value.parts)
        return coo_matrix((data, (rows, columns)), shape=value.shape)
    if isinstance(value, Record):
        fields = {name: unpacked(field, read) for name, field in value.fields.items()}
        return type(value.name, (types.SimpleNamespace,) if fields else (), {})(**fields)
    if isinstance(value, dict):
        return {key: unpacked(item, read) for key, item in value.items()}
    if isinstance(value, set):
        return value
    items = [unpacked(item, read) for item in value]
    return type(value)(*items) if _is_ours(value) else type(value)(items)


def exact_text(thing: Any) -> str:
    """Of a circuit or a model in any Stim, with the digits that printing it loses."""
    text = str(thing)
    if "(" not in text:
        return text
    numbers = _arguments_in(
        thing, "gate_args_copy" if noun_of(type(thing)) == "circuit" else "args_copy"
    )
    return _ARGUMENTS.sub(lambda line: f"{line[1]}({', '.join(map(repr, next(numbers)))})", text)


def _arguments_in(scope: Any, getter: str) -> Iterator[list[float]]:
    for at in range(len(scope)):
        item = scope[at]
        if hasattr(item, "body_copy"):
            yield from _arguments_in(item.body_copy(), getter)
        elif args := getattr(item, getter)():
            yield [int(n) if abs(n) < 1e15 and n == int(n) else n for n in args]


def _array(array: Any) -> Array:
    return Array(array.dtype.str, array.shape, array.tobytes())


def _hashable(value: object) -> object:
    try:
        hash(value)
    except TypeError:
        return repr(value)
    return value


def _is_ours(thing: object) -> bool:
    return type(thing).__module__.startswith(_OURS)
