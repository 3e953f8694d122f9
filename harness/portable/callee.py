"""A target, made ready to be called as one kind."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...terms.errors import InputError
from ...terms.text.stim_classes import stims_own
from .binding import Binding, NoPlace
from .exceptions import Caught, caught
from .importing import Found, function_of
from .signatures import Signature, signature_of


class Wanted(NamedTuple):
    """How a kind calls its target."""

    noun: str
    extras: tuple[str, ...]
    adapter: Callable[[object], Callable[..., object] | None] | None
    arg_names: tuple[str, ...]
    ignores_spare_args: bool


class Description(NamedTuple):
    # None if it cannot be called at all.
    signature: Signature | None = None
    is_adapted: bool = False
    # Why it cannot be called so, as a clause that follows its name; and if that is past mending.
    obstacle: str = ""
    lacks_a_place: bool = False
    choices: Mapping[str, tuple[object, ...]] | None = None
    input_name: str = ""


class Callee:
    def __init__(self, found: Found, wanted: Wanted) -> None:
        self._packages, self._noun = found.packages, wanted.noun
        self.description = Description()
        try:
            adapted = wanted.adapter(found.thing) if wanted.adapter else None
            self.function = adapted or function_of(found, bool(wanted.noun) + len(wanted.extras))
            self.description = Description(signature := signature_of(self.function), bool(adapted))
            self._binding = binding = Binding(
                self.function,
                signature,
                wanted.noun,
                wanted.extras,
                wanted.arg_names,
                wanted.ignores_spare_args,
            )
        except InputError as error:
            self.description = self.description._replace(
                obstacle=str(error), lacks_a_place=isinstance(error, NoPlace)
            )
        else:
            name = binding.input.name if binding.input else ""
            self.description = self.description._replace(choices=binding.choices, input_name=name)

    def inputs(self, text: str) -> tuple[Any, Any]:
        """One to hand over and one to keep. InputError if the target's Stim cannot read it."""
        if not self._noun:
            return None, None
        fork = self._binding.input_class
        cls = fork or stims_own(self._noun)
        try:
            kept = cls(text + "\n")
        except (ValueError, IndexError) as error:
            raise InputError(
                f"{cls.__module__.partition('.')[0]} cannot read it: {error}"
            ) from None
        # The `copy` of a subclass is Stim's, and gives Stim's class.
        return fork(text + "\n") if fork else kept.copy(), kept

    def with_args(self, args: Mapping[str, object]) -> Callable[..., object]:
        return self._binding.with_args(args)

    def converted(self, args: Mapping[str, object]) -> dict[str, object]:
        return self._binding.converted(args)

    def caught(self, error: BaseException) -> Caught:
        return caught(error, self.function, self._packages)
