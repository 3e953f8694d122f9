"""What a function takes and returns, as far as its signature and annotations say."""

from __future__ import annotations

import ast
import enum
import functools
import importlib
import inspect
import linecache
import re
import sys
import types
import typing
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ...terms.text.stim_classes import noun_of, stims_own

_EMPTY = inspect.Parameter.empty
_UNIONS = (typing.Union, getattr(types, "UnionType", None))
_MAX_UNKNOWN_NAMES = 8


class Member(NamedTuple):
    """A member of an `Enum`, by name, since only the sandbox imports the user's code."""

    module: str
    enum: str
    name: str

    def __repr__(self) -> str:
        return f"{self.enum}.{self.name}"


def named(value: object) -> object:
    """The value; or its name, if it is a member of an `Enum`."""
    if not isinstance(value, enum.Enum):
        return value
    return Member(type(value).__module__, type(value).__qualname__, value.name)


class Annotation(NamedTuple):
    # What it allows, with unions taken apart. Empty if it is absent, or cannot be worked out.
    members: tuple[Any, ...] = ()

    @classmethod
    def of(cls, hint: Any) -> Annotation:
        return cls(tuple(_members(hint)))

    @property
    def classes(self) -> list[type]:
        plain = (typing.get_origin(member) or member for member in self.members)
        return [member for member in plain if isinstance(member, type)]

    @property
    def nouns(self) -> set[str]:
        """Which of "circuit" and "model" it allows, from Stim or from a fork."""
        return {noun for noun in map(noun_of, self.classes) if noun}

    @property
    def held_nouns(self) -> set[str]:
        """Those, and the same for the items of a tuple."""
        tuples = (member for member in self.members if typing.get_origin(member) is tuple)
        items = (item for member in tuples for item in typing.get_args(member))
        return self.nouns.union(*(Annotation.of(item).nouns for item in items))

    @property
    def choices(self) -> tuple[object, ...]:
        """All its values if it is made of `bool`, `Literal` and `Enum`; and otherwise none."""
        each = [_choices(member) for member in self.members]
        return tuple(value for values in each for value in values) if all(each) else ()

    @property
    def is_simple(self) -> bool:
        """Whether it is for a number or a choice, and so for no circuit or model."""
        return bool(self.members) and all(m in (int, float) or _choices(m) for m in self.members)


class Parameter(NamedTuple):
    name: str
    annotation: Annotation = Annotation()
    default: object = _EMPTY
    by_position: bool = True
    by_name: bool = True

    @property
    def is_required(self) -> bool:
        return self.default is _EMPTY


class Signature(NamedTuple):
    parameters: tuple[Parameter, ...] = ()
    returns: Annotation = Annotation()
    # Whether it has `*args` and `**kwargs`. So has, for all we know, one that does not say.
    takes_more: bool = True
    takes_any_keyword: bool = True

    def takes(self, name: str) -> bool:
        return self.takes_any_keyword or any(p.name == name for p in self.parameters)

    @property
    def required(self) -> list[Parameter]:
        return [p for p in self.parameters if p.is_required]

    @property
    def nouns(self) -> set[str]:
        """What its parameters are annotated for: the required ones, if any of those is bare."""
        is_bare = any(not p.annotation.members for p in self.required)
        nouns = {noun for p in self.required for noun in p.annotation.nouns}
        if nouns or is_bare:
            return nouns
        return {noun for p in self.parameters for noun in p.annotation.nouns}


def signature_of(function: Callable[..., object]) -> Signature:
    if (found := _declared(function) or _from_docstring(function)) is None:
        return Signature()
    read = functools.partial(_annotation, _globals_of(function))
    kinds = {p.kind for p in found.parameters.values()}
    parameters = [
        Parameter(
            p.name,
            read(p.annotation),
            p.default,
            by_position=p.kind is not p.KEYWORD_ONLY,
            by_name=p.kind is not p.POSITIONAL_ONLY,
        )
        for p in found.parameters.values()
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    return Signature(
        tuple(parameters),
        Annotation((function,)) if isinstance(function, type) else read(found.return_annotation),
        inspect.Parameter.VAR_POSITIONAL in kinds,
        inspect.Parameter.VAR_KEYWORD in kinds,
    )


def innermost(function: Any) -> Any:
    """The function behind any decorators, `partial`s and bound methods."""
    for _ in range(_MAX_UNKNOWN_NAMES):
        function = inspect.unwrap(getattr(function, "__func__", function))
        function = function.func if isinstance(function, functools.partial) else function
    return function


def _declared(function: Callable[..., object]) -> inspect.Signature | None:
    with suppress(TypeError, ValueError):
        own = inspect.signature(function, follow_wrapped=False)
        # A decorator that spells its parameters out may supply the others itself.
        if not any(p.kind is p.VAR_POSITIONAL for p in own.parameters.values()):
            return own
    with suppress(TypeError, ValueError):
        return inspect.signature(function)
    return None


def _from_docstring(function: Callable[..., object]) -> inspect.Signature | None:
    """A function made with pybind11 has its signature only there, as the first line."""
    made_by = vars(function).get("__init__") if isinstance(function, type) else None
    if made_by is not None and not isinstance(made_by, types.WrapperDescriptorType):
        function, is_bound = made_by, True
    else:
        is_bound = inspect.ismethod(function)
    line = str(getattr(function, "__doc__", "")).lstrip().partition("\n")[0]
    line = re.sub(r"= <[^<>]*>", "= None", line)  # a default that is no Python
    if not line.startswith(f"{getattr(function, '__name__', '')}(") or " -> " not in line:
        return None
    try:
        (node,) = ast.parse(f"def {line}: ...").body
    except (SyntaxError, ValueError):
        return None
    assert isinstance(node, ast.FunctionDef)
    given, Kind = node.args, inspect.Parameter
    if given.vararg or given.kwarg:  # it has overloads
        return None
    leading = given.posonlyargs + given.args
    defaults = [*[None] * (len(leading) - len(given.defaults)), *given.defaults, *given.kw_defaults]
    parameters = [
        Kind(
            arg.arg,
            Kind.POSITIONAL_OR_KEYWORD if arg in leading else Kind.KEYWORD_ONLY,
            default=_EMPTY if default is None else None,
            annotation=ast.unparse(arg.annotation) if arg.annotation else _EMPTY,
        )
        for arg, default in zip(leading + given.kwonlyargs, defaults)
    ]
    returns = ast.unparse(node.returns) if node.returns else _EMPTY
    return inspect.Signature(parameters[is_bound:], return_annotation=returns)


def _globals_of(function: Any) -> dict[str, Any]:
    function = innermost(function)
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    return dict(getattr(function, "__globals__", None) or getattr(module, "__dict__", {}))


def _annotation(names: dict[str, Any], written: object) -> Annotation:
    """One at a time, since a name that is imported only for type checkers must not spoil all."""
    holder = types.SimpleNamespace(__annotations__={"it": written})
    for _ in range(_MAX_UNKNOWN_NAMES if written is not _EMPTY else 0):
        try:
            return Annotation.of(typing.get_type_hints(holder, names)["it"])
        except NameError as error:
            name = str(error).split("'")[1]
            names[name] = _stand_in(name, names)
        except Exception:
            break
    return Annotation()


def _stand_in(name: str, names: dict[str, Any]) -> object:
    """What the module imports under this name for type checkers, if that is quick to import."""
    own = str(names.get("__name__")).partition(".")[0]
    module, attribute = _imports_of(names.get("__file__")).get(name, (name, None))
    top = module.partition(".")[0]
    if top in ("", own, "numpy", "scipy") or top in sys.modules or "stim" in top:
        with suppress(Exception):
            found = importlib.import_module(module, names.get("__package__"))
            return getattr(found, attribute) if attribute else found
    return getattr(typing, name, Any)


@functools.cache
def _imports_of(file: str | None) -> dict[str, tuple[str, str | None]]:
    """For each name that a file imports anywhere: the module, and the name in it."""
    found: dict[str, tuple[str, str | None]] = {}
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse("".join(linecache.getlines(file or "")))):
            if isinstance(node, ast.Import):
                found.update({a.asname: (a.name, None) for a in node.names if a.asname})
            elif isinstance(node, ast.ImportFrom):
                module = "." * node.level + (node.module or "")
                found.update({a.asname or a.name: (module, a.name) for a in node.names})
    return found


def _members(hint: Any) -> Iterator[Any]:
    hint = getattr(hint, "__value__", hint)  # of a `type` statement
    if typing.get_origin(hint) in _UNIONS:
        for member in typing.get_args(hint):
            yield from _members(member)
    elif isinstance(hint, typing.TypeVar):
        for member in (hint.__bound__,) if hint.__bound__ else hint.__constraints__:
            yield from _members(member)
    elif hasattr(hint, "__supertype__"):  # of a `NewType`
        yield from _members(hint.__supertype__)
    elif hint not in (Any, object):
        yield _meant_by(hint) if getattr(hint, "_is_protocol", False) else hint


def _meant_by(protocol: Any) -> Any:
    """Stim's class, for a `Protocol` that it has all the methods of and that is named for it."""
    names = [name for name, member in vars(protocol).items() if inspect.isfunction(member)]
    for noun, pattern in (("circuit", "Circuit"), ("model", "Dem|DEM|ErrorModel")):
        is_named = re.search(pattern, getattr(protocol, "__name__", ""))
        if is_named and all(hasattr(stims_own(noun), name) for name in names):
            return stims_own(noun)
    return protocol


def _choices(member: Any) -> tuple[object, ...]:
    if typing.get_origin(member) is typing.Literal:
        return typing.get_args(member)
    if isinstance(member, enum.EnumMeta):
        return tuple(member)
    return (False, True) if member is bool else (None,) if member is type(None) else ()
