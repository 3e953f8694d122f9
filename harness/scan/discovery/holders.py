"""A class that is made from a circuit or a model, such as a compiler's own form or a decoder.

Its methods take no input themselves, so each is reached along a path that starts at a reader.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Sequence
from functools import cached_property

from ...portable.signatures import Signature, innermost
from .calls import Call, Candidate
from .exports import Export
from .guessing import guess_for, signature_in_full
from .instances import call_with_guesses, gives, readers
from .purpose import Purpose, purpose_of

_WRITER = re.compile(r"(to|as)_(stim|(stim_)?(circuit|dem|model|detector_error_model))")
_OF_SHOTS = re.compile(r"(^|_)(decode|predict|sample)($|_)(?!.*packed)")


class Holder:
    def __init__(self, export: Export, exports: Sequence[Export]) -> None:
        self._export, self._exports = export, exports

    def candidates_for(self, name: str, signature: Signature) -> list[Candidate] | None:
        """None if this is no method to reach so. The signature is without `self`."""
        method, needed = getattr(self._export.thing, name), signature.required
        if signature.nouns or not self._readers:
            return None
        purpose = purpose_of(name, method, [p.name for p in signature.parameters])
        if name in self._writers:
            is_alias = any(_only_calls(method, other) for other in self._writers)
            return [] if is_alias else [self._along(f"{name}()", Purpose(preserves=True))]
        if signature.returns.nouns and not needed:
            purpose = Purpose(removes=True) if _WRITER.fullmatch(name) else purpose
            return [self._along(f"{name}()", purpose)]
        if _OF_SHOTS.search(name) and len(needed) == 1:
            calls = [Call(f"{reader}.{name}", is_left_to_a_kind=True) for reader in self._readers]
            return [self._with(calls, purpose, is_sure=False)]
        is_a_pass = (
            gives(method, self._export.thing, is_its_own=True)
            if signature.returns.members
            else purpose.preserves
        )
        if is_a_pass and self._writers and (step := call_with_guesses(name, needed)):
            return [self._pass(step, signature, purpose)]
        return None

    @cached_property
    def _readers(self) -> dict[str, set[str]]:
        return readers(self._export, self._exports)

    @cached_property
    def _nouns(self) -> frozenset[str]:
        return frozenset[str]().union(*self._readers.values())

    @cached_property
    def _writers(self) -> list[str]:
        """The methods whose names say that they give the whole instance in Stim's form.

        What can be made from a model holds no more than that, so its circuits do not count.
        """
        is_a_model = "model" in self._nouns
        cls, found = self._export.thing, []
        for name in filter(_WRITER.fullmatch, dir(cls)):
            if inspect.isroutine(method := getattr(cls, name)):
                signature = signature_in_full(method)
                returns = signature.returns
                if is_a_model and "circuit" in name:
                    continue
                if not signature.required[1:] and (returns.nouns or not returns.members):
                    found.append(name)
        return found

    def _along(self, path: str, purpose: Purpose) -> Candidate:
        return self._with([Call(f"{reader}.{path}") for reader in self._readers], purpose)

    def _pass(self, step: str, signature: Signature, purpose: Purpose) -> Candidate:
        """It is held against the bare round trip, whose faults are not its own."""
        guesses = map(guess_for, signature.required)
        allowed = ("LookupError",) * any(guess.is_index for guess in guesses if guess)
        calls = [
            Call(f"{reader}.{step}.{writer}()", {}, allowed, f"{reader}.{writer}()")
            for reader, nouns in self._readers.items()
            for writer in sorted(self._writers, key=lambda w: not self._writes(w, nouns))[:1]
        ]
        return self._with(calls, purpose, is_sure=bool(signature.returns.members))

    def _writes(self, writer: str, nouns: set[str]) -> bool:
        return bool(signature_in_full(getattr(self._export.thing, writer)).returns.nouns & nouns)

    def _with(self, calls: list[Call], purpose: Purpose, *, is_sure: bool = True) -> Candidate:
        return Candidate(
            calls[0].target, tuple(calls), is_sure=is_sure, nouns=self._nouns, purpose=purpose
        )


def _only_calls(method: object, other: str) -> bool:
    return getattr(getattr(innermost(method), "__code__", None), "co_names", ()) == (other,)
