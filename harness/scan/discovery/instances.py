"""Targets that make an instance of a class, so that its methods can be called."""

from __future__ import annotations

import inspect
import re
import typing
from collections.abc import Iterator, Sequence

from ...portable.signatures import Parameter, innermost
from .exports import Export
from .guessing import guess_for, nouns_of, signature_in_full

_MAX_WAYS = 4
_WRITER = re.compile(r"(to|as)_(stim|(stim_)?(circuit|dem|model|detector_error_model))")


def makers(export: Export, exports: Sequence[Export]) -> list[str]:
    """Those that need only plain values: the constructor, factories, and ready-made instances."""
    made = (_call(factory, needed) for factory, needed in _factories(export, exports))
    found = [call for call in made if call and "..." not in call]
    return (found + [e.target for e in exports if type(e.thing) is export.thing])[:_MAX_WAYS]


def readers(export: Export, exports: Sequence[Export]) -> dict[str, set[str]]:
    """Those that make it from the input, each with the nouns that it takes."""
    found = {}
    for factory, needed in _factories(export, exports):
        inputs = list(filter(None, map(nouns_of, needed)))
        if len(inputs) == 1 and (call := _call(factory, needed)):
            found[call] = inputs[0]
    return dict(list(found.items())[:_MAX_WAYS])


def is_a_writer(method: str) -> bool:
    """Whether the name says that it gives the whole instance in Stim's form."""
    return bool(_WRITER.fullmatch(method))


def needs_an_instance(export: Export) -> str:
    needed = [p.name for p in signature_in_full(export.thing).parameters if p.is_required]
    values = ", ".join(f"{name}=VALUE" for name in needed)
    return f"needs an instance: name it as {export.path}({values}), with literals"


def _factories(
    export: Export, exports: Sequence[Export]
) -> Iterator[tuple[Export, list[Parameter]]]:
    cls, factories = export.thing, [export]
    for name in dir(cls):
        member = inspect.getattr_static(cls, name, None)
        if isinstance(member, staticmethod | classmethod) and not name.startswith("_"):
            factories.append(Export(export.module, f"{export.path}.{name}", getattr(cls, name)))
    factories += [other for other in exports if inspect.isfunction(other.thing)]
    for factory in factories:
        if _gives(factory, cls):
            yield factory, [p for p in signature_in_full(factory.thing).parameters if p.is_required]


def _gives(factory: Export, cls: type) -> bool:
    if factory.thing is cls:
        return True
    code = getattr(innermost(factory.thing), "__code__", None)
    is_of_the_class = getattr(factory.thing, "__self__", None) is cls
    if written := getattr(factory.thing, "__annotations__", {}).get("return"):
        if not re.search(rf"\b({cls.__name__}|Self)\b", str(written)):
            return False
        returns = signature_in_full(factory.thing).returns.members
        return returns == (cls,) or (is_of_the_class and returns in ((), (typing.Self,)))
    return is_of_the_class or (
        "." in factory.path and cls.__name__ in getattr(code, "co_names", ())
    )


def _call(factory: Export, needed: list[Parameter]) -> str | None:
    words = []
    for parameter in needed:
        if nouns_of(parameter):
            word = "..."
        elif guess := guess_for(parameter):
            word = repr(guess.values[0])
        else:
            return None
        words.append(word if parameter.by_position else f"{parameter.name}={word}")
    return f"{factory.target}({', '.join(words)})"
