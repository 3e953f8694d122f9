"""The path from a module to a target, which may call and index with literals on its way."""

from __future__ import annotations

import ast
import importlib
import importlib.util
import inspect
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Union

from ...terms.errors import InputError
from ...terms.text.stim_classes import noun_of
from .signatures import signature_of


class Attribute(NamedTuple):
    name: str

    def taken(self, owner: Any) -> object:
        return getattr(owner, self.name)


class Call(NamedTuple):
    args: tuple[object, ...]
    keywords: dict[str, object]

    def taken(self, function: Any) -> object:
        return function(*self.args, **self.keywords)

    @property
    def place_of_the_input(self) -> int | str | None:
        """Where it has a `...`, which stands for the input."""
        places: list[tuple[int | str, object]] = [*enumerate(self.args), *self.keywords.items()]
        return next((place for place, value in places if value is ...), None)

    def with_input(self, given: object) -> Call:
        args = tuple(given if value is ... else value for value in self.args)
        return Call(args, {name: given if v is ... else v for name, v in self.keywords.items()})


class Item(NamedTuple):
    key: object

    def taken(self, container: Any) -> object:
        return container[self.key]


Step = Union[Attribute, Call, Item]


def piped(function: Any, call: Call, rest: Sequence[Step]) -> Callable[..., object]:
    """A path such as `parse(...).to_stim()`, as a function of the input.

    One that ends in a method, as `Decoder(...).decode_batch` does, passes the rest on to that.
    """
    try:
        declared = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # it is compiled, and does not say
        pass
    else:
        declared.bind(*call.args, **call.keywords)  # a TypeError now is the user's, and no finding

    def through(given: object) -> object:
        found = call.with_input(given).taken(function)
        for step in rest:
            found = (step.with_input(given) if isinstance(step, Call) else step).taken(found)
        return found

    def through_a_method(given: object, *more: object) -> object:
        found = through(given)
        return found(*more) if callable(found) else found

    whole = through_a_method if rest and isinstance(rest[-1], Attribute) else through
    whole.__module__, whole.__annotations__ = getattr(function, "__module__", __name__), {}
    for at, parameter in enumerate(signature_of(function).parameters):
        classes = [cls for cls in parameter.annotation.classes if noun_of(cls)]
        if classes and call.place_of_the_input in (at, parameter.name):
            whole.__annotations__["given"] = Union[tuple(classes)]
    return whole


def is_a_path(word: str) -> bool:
    """Whether it is like `mylib.codes:Surface(3)`, in a package that is there to import."""
    if not (found := re.match(r"([A-Za-z_]\w*)(\.\w+)*:[A-Za-z_]", word)):
        return False
    return found[1] in sys.modules or importlib.util.find_spec(found[1]) is not None


def thing_at(path: str) -> object:
    found: object = importlib.import_module(split(path)[0])
    for step in steps_of(path):
        found = step.taken(found)
    return found


def split(target: str) -> tuple[str, str]:
    """The module or file, and the path in it. Either may have colons of its own."""
    place, _, path = target.partition(":")
    file, found, rest = target.partition(".py:")
    is_in_a_literal = re.match(r"[^:]*:[\w.]+[(\[]", file)
    return (f"{file}.py", rest) if found and not is_in_a_literal else (place, path)


def steps_of(target: str) -> list[Step]:
    """Nothing is evaluated: what is not a name, a call or an index with literals is refused."""
    place, path = split(target)
    if not place or not path:
        raise InputError(
            f"target {target!r} should be module:function, module:Class.method or file.py:function"
        )
    if path.startswith("<") or ".<" in path.partition("(")[0]:
        raise InputError(f"{target} was a lambda or a closure; name a function with --target")
    if all(name.isidentifier() for name in path.split(".")):
        return [Attribute(name) for name in path.split(".")]
    try:
        return _steps(ast.parse(path.strip(), mode="eval").body)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise InputError(
            f"target {target!r} may only name attributes, and call and index with Python "
            "literals, as in module:Class.make(0.001, basis='x').method"
        ) from None


def _steps(node: ast.expr) -> list[Step]:
    if isinstance(node, ast.Name):
        return [Attribute(node.id)]
    if isinstance(node, ast.Attribute):
        return [*_steps(node.value), Attribute(node.attr)]
    if isinstance(node, ast.Subscript):
        return [*_steps(node.value), Item(ast.literal_eval(node.slice))]
    if not isinstance(node, ast.Call):
        raise ValueError(node)
    keywords = {word.arg: ast.literal_eval(word.value) for word in node.keywords if word.arg}
    if len(keywords) < len(node.keywords):
        raise ValueError(node)
    return [*_steps(node.func), Call(tuple(map(ast.literal_eval, node.args)), keywords)]
