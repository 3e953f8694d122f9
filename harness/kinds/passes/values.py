"""Whatever a target returns, as plain data that can leave the sandbox and be compared."""

from __future__ import annotations

import dataclasses
import enum
import numbers
import pprint
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from decimal import Decimal
from typing import Any

from ....oracles.values import Opaque, StimText, Unordered
from ....terms.errors import InputError
from ....terms.grammar import Term
from ....terms.model import Model
from ....terms.text.forks import fork_text
from ...portable.wire import public_fields
from ..outputs import bare_model_text, circuit_text_of

_MAX_DEPTH = 40
_MAX_ITEMS = 1 << 22
_SHOWN_ITEMS = 2000


def value_of(result: object) -> object:
    if not isinstance(result, str):
        with suppress(InputError, TypeError, ValueError):  # matrices stand for their model
            if (text := bare_model_text(result)) is not None:
                Model(text).validate()
                return StimText("model", text)
    return _Reader().plain(result, 0)


def value_text(value: object) -> str:
    if isinstance(value, StimText):
        return value.text
    if isinstance(value, str):
        return value
    if isinstance(value, list) and len(value) > _SHOWN_ITEMS:
        return pprint.pformat(value[:_SHOWN_ITEMS], width=60, compact=True) + " ..."
    return pprint.pformat(value, width=60, compact=True, sort_dicts=False)


class _Reader:
    def __init__(self) -> None:
        self._items_left = _MAX_ITEMS
        self._open: set[int] = set()

    def plain(self, thing: Any, depth: int) -> object:
        self._items_left -= 1
        if thing is None or type(thing) in (bool, int, float, complex, str, bytes):
            return thing
        if depth > _MAX_DEPTH or self._items_left < 0 or id(thing) in self._open:
            return Opaque(type(thing).__name__)
        self._open.add(id(thing))
        try:
            return self._compound(thing, depth + 1)
        finally:
            self._open.remove(id(thing))

    def _compound(self, thing: Any, depth: int) -> object:
        import stim

        if isinstance(thing, stim.Circuit):
            return StimText("circuit", circuit_text_of(thing))
        if isinstance(thing, stim.DetectorErrorModel | Term):
            return StimText("model", bare_model_text(thing) or "")
        if forked := fork_text(thing):
            return StimText(*forked)
        if isinstance(thing, stim.DemInstruction | stim.CircuitInstruction):
            return self._instruction(thing)
        if isinstance(thing, enum.Enum):
            return str(thing)
        if hasattr(thing, "tocoo"):
            return self._sparse(thing, depth)
        if hasattr(thing, "__array__"):
            return self._array(thing, depth)
        if isinstance(thing, str):
            return "".join(thing)
        if isinstance(thing, numbers.Integral):
            return int(thing)
        if isinstance(thing, numbers.Real | Decimal):
            return float(thing)
        if isinstance(thing, Mapping):
            pairs = [[self.plain(k, depth), self.plain(v, depth)] for k, v in thing.items()]
            return Unordered(pairs, keyed=True)
        if isinstance(thing, Set):
            return Unordered([self.plain(item, depth) for item in thing], keyed=False)
        if isinstance(thing, Sequence | Iterator):
            return [self.plain(item, depth) for item in thing]
        return self._object(thing, depth)

    def _instruction(self, instruction: Any) -> object:
        """Its text has only six digits."""
        name, arguments = (
            (instruction.type, instruction.args_copy())
            if hasattr(instruction, "type")
            else (instruction.name, instruction.gate_args_copy())
        )
        return [name, instruction.tag, arguments, list(map(str, instruction.targets_copy()))]

    def _sparse(self, matrix: Any, depth: int) -> object:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        places = zip(entries.row.tolist(), entries.col.tolist(), strict=True)
        stored = {at: x for at, x in zip(places, entries.data.tolist(), strict=True) if x}
        return self.plain({"shape": entries.shape, "entries": stored}, depth)

    def _array(self, thing: Any, depth: int) -> object:
        import numpy as np

        if (array := np.asarray(thing)).size > self._items_left:
            return Opaque(f"array of shape {array.shape}")
        if array.dtype.kind in "fc":
            array = array.astype(complex if array.dtype.kind == "c" else float)
        if array.dtype.kind in "biufc":
            self._items_left -= array.size
            return array.tolist()
        return self.plain(array.tolist(), depth)

    def _object(self, thing: Any, depth: int) -> object:
        """By its public fields; by its repr if it has none and defines equality; or not at all."""
        if dataclasses.is_dataclass(thing):
            names = [field.name for field in dataclasses.fields(thing) if field.compare]
        else:
            names = public_fields(thing)
        if names and not callable(thing):
            return self.plain({name: getattr(thing, name, None) for name in names}, depth)
        has_equality = any("__eq__" in vars(base) for base in type(thing).__mro__[:-1])
        if has_equality and not (text := repr(thing)).startswith("<"):
            return text
        return Opaque(type(thing).__name__)
