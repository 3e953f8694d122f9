"""Targets that make an instance of a class, to call its methods or to pass it to a function."""

from __future__ import annotations

import enum
import inspect
import re
import typing
from collections.abc import Iterator, Sequence

from ...portable.signatures import Parameter, innermost
from .exports import Export
from .guessing import SAME_AGAIN, Guess, guess_for, nouns_of, signature_in_full, words_of

_MAX_WAYS = 4


def makers(export: Export, exports: Sequence[Export]) -> list[str]:
    """Those that need only plain values: the constructor, factories, and ready-made instances."""
    made = (
        call_with_guesses(factory.target, needed) for factory, needed in _factories(export, exports)
    )
    found = [call for call in made if call and "..." not in call]
    return (found + [e.target for e in exports if type(e.thing) is export.thing])[:_MAX_WAYS]


def instances_for(parameter: Parameter, exports: Sequence[Export]) -> Guess | None:
    """Of the package's classes that suit it. Those that need the fewest guesses come first."""
    fitting = [e for e in exports if isinstance(e.thing, type) and _suits(e.thing, parameter)]
    found = [way for export in fitting for way in makers(export, exports)[:2]]
    found.sort(key=lambda way: way.count(",") + (not way.endswith("()")))
    return Guess(tuple(found), is_index=True) if found else None


def has_no_instances(cls: type) -> bool:
    """None that a scan would make."""
    return issubclass(cls, BaseException | enum.Enum) or getattr(cls, "_is_protocol", False)


def _suits(cls: type, parameter: Parameter) -> bool:
    if inspect.isabstract(cls) or has_no_instances(cls):
        return False
    if parameter.annotation.members:
        wanted = (own for own in parameter.annotation.classes if own.__module__ != "builtins")
        return any(own in cls.__mro__ for own in wanted)
    words = words_of(parameter.name)
    return words_of(cls.__name__)[-len(words) :] == words


def readers(export: Export, exports: Sequence[Export]) -> dict[str, set[str]]:
    """Those that make it from the input, each with the nouns that it takes."""
    found = {}
    for factory, needed in _factories(export, exports):
        inputs = list(filter(None, map(nouns_of, needed)))
        if len(inputs) == 1 and (call := call_with_guesses(factory.target, needed)):
            found[call] = inputs[0]
    return dict(list(found.items())[:_MAX_WAYS])


def needs_an_instance(export: Export) -> str:
    needed = [p.name for p in signature_in_full(export.thing).required]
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
        if _is_a_factory(factory, cls):
            yield factory, signature_in_full(factory.thing).required


def gives(function: object, cls: type, *, is_its_own: bool) -> bool:
    """Whether it is annotated to return the class. One of its own may say `Self`."""
    written = getattr(function, "__annotations__", {}).get("return")
    if not re.search(rf"\b({cls.__name__}|Self)\b", str(written)):
        return False
    returns = signature_in_full(function).returns.members
    return returns == (cls,) or (is_its_own and returns in ((), (typing.Self,)))


def _is_a_factory(factory: Export, cls: type) -> bool:
    if factory.thing is cls:
        return True
    is_of_the_class = getattr(factory.thing, "__self__", None) is cls
    if getattr(factory.thing, "__annotations__", {}).get("return"):
        return gives(factory.thing, cls, is_its_own=is_of_the_class)
    code = getattr(innermost(factory.thing), "__code__", None)
    return is_of_the_class or (
        "." in factory.path and cls.__name__ in getattr(code, "co_names", ())
    )


def call_with_guesses(path: str, needed: list[Parameter]) -> str | None:
    words = []
    for parameter in needed:
        if nouns_of(parameter):
            word = "..."
        elif (guess := guess_for(parameter)) and guess.values[0] != SAME_AGAIN:
            word = repr(guess.values[0])
        else:
            return None
        words.append(word if parameter.by_position else f"{parameter.name}={word}")
    return f"{path}({', '.join(words)})"
