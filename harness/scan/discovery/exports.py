"""The public names of a package: each thing once, however often it is exported."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Sequence
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

from ...portable.exceptions import package_of, top_level
from ...portable.signatures import innermost

_LONGEST_TABLE = 50


class Export(NamedTuple):
    module: str
    # Such as `merge` or `DECODERS['mine']`.
    path: str
    thing: Any

    @property
    def target(self) -> str:
        return f"{self.module}:{self.path}"


def exports_of(package: str, modules: Sequence[ModuleType]) -> list[Export]:
    """Under the module that defines it if that is public, and else under its shortest name."""
    best: dict[int, Export] = {}
    for module in modules:
        for export in _exports(module):
            if _is_own(export, package, module):
                rivals = best.get(id(export.thing), export), export
                best[id(export.thing)] = min(rivals, key=_remoteness)
    # A table's row may be a named function in a wrapper.
    named = {
        id(innermost(e.thing))
        for e in best.values()
        if "[" not in e.path and inspect.isroutine(e.thing)
    }
    return [e for e in best.values() if "[" not in e.path or id(innermost(e.thing)) not in named]


def _exports(module: ModuleType) -> Iterator[Export]:
    listed = vars(module).get("__all__")
    for name in list(listed if isinstance(listed, list | tuple) else vars(module)):
        if not (isinstance(name, str) and name.isidentifier()) or name.startswith("_"):
            continue
        with suppress(Exception):  # a module may load its names lazily
            yield Export(module.__name__, name, thing := getattr(module, name))
            if type(thing) is dict and len(thing) <= _LONGEST_TABLE:
                rows = ((key, row) for key, row in thing.items() if isinstance(key, str))
                yield from (Export(module.__name__, f"{name}[{key!r}]", row) for key, row in rows)


def _home(thing: object) -> str:
    with suppress(Exception):
        return str(innermost(thing).__module__)
    return ""


def _is_own(export: Export, package: str, module: ModuleType) -> bool:
    if inspect.ismodule(export.thing):
        return False
    try:
        # A package may be the front of others, as `mylib.decode` is of `mylib_decode`.
        owner, top = package_of(export.thing), top_level(package)
    except Exception:
        return False
    is_offered = "__all__" in vars(module)
    if owner != top:
        return is_offered and owner.startswith(f"{top}_")
    home = _home(export.thing)
    is_within = f"{home}.".startswith(f"{package}.") or package == top
    return is_within or is_offered or ("._" in home and "__path__" in vars(module))


def _remoteness(export: Export) -> tuple[bool, bool, bool, int, str]:
    is_renamed = export.path != getattr(export.thing, "__name__", export.path)
    is_away = export.module != _home(export.thing)
    return "[" in export.path, is_renamed, is_away, export.module.count("."), export.target


def methods_of(cls: type, public: Sequence[type]) -> Iterator[str]:
    """Its own; and those that it inherits, unless its base shows them doing just the same."""
    below: set[str] = set()
    for base in cls.__mro__:
        if package_of(base) != package_of(cls):
            continue
        is_shown = base in public and not inspect.isabstract(base) and base is not cls
        for name, member in vars(base).items():
            is_public = not name.startswith("_") or name == "__call__"
            is_method = inspect.isroutine(member) or isinstance(member, staticmethod | classmethod)
            if is_public and is_method and name not in below:
                uses = getattr(getattr(innermost(member), "__code__", None), "co_names", ())
                if not is_shown or not below.isdisjoint(uses):
                    yield name
        below |= {name for name in vars(base) if name == "__call__" or not name.startswith("__")}
