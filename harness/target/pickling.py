"""A function packed for another interpreter, with where to find the modules that it needs.

A test file is often importable only under the name that pytest gave it, and only in that process.
"""

from __future__ import annotations

import os
import pickle
import sys
from dataclasses import dataclass, replace
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from typing import Any

from ...terms.errors import InputError
from ..plan import Target

# A module's file, and its folders if it is a package.
_Place = tuple[str | None, list[str] | None]


@dataclass(frozen=True, eq=False)
class Parcel:
    pickled: bytes
    path: tuple[str, ...]
    places: dict[str, _Place]

    def opened(self) -> object:
        """This imports the user's modules, so it is done in the sandbox."""
        sys.path += [folder for folder in self.path if folder not in sys.path]
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        return pickle.loads(self.pickled)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        file, folders = self.places.get(name, (None, None))
        if file is not None and os.path.isfile(file):
            return spec_from_file_location(name, file, submodule_search_locations=folders)
        if file is None and folders is not None and all(map(os.path.isdir, folders)):
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = folders
            return spec
        return None


def packed(target: Target | None) -> Target | None:
    """The target in a form that pickles. InputError if it has none."""
    if target is None or target.function is None or isinstance(target.function, Parcel):
        return target
    import cloudpickle

    try:
        pickled = cloudpickle.dumps(target.function)
    except Exception as error:
        raise InputError(
            f"{target.name} cannot be sent to another process ({error}); define it at the top "
            "level of a module, or give it as module:function"
        ) from None
    path = tuple(os.path.abspath(folder) for folder in sys.path)
    return replace(target, function=Parcel(pickled, path, _places()))


def _places() -> dict[str, _Place]:
    """The user's own modules: those that are neither Python's nor installed."""
    standard = os.path.join(os.path.dirname(os.__file__), "")
    places: dict[str, _Place] = {}
    for name in list(sys.modules):
        file, folders = _place_of(name)
        if file and file.endswith(".py") and not (file.startswith(standard) or "-packages" in file):
            places[name] = file, folders
    for name in list(places):
        while name := name.rpartition(".")[0]:  # pytest makes up packages that have no file
            file, folders = _place_of(name)
            places.setdefault(name, (file, folders or []))
    return places


def _place_of(name: str) -> _Place:
    try:  # without waking a module that loads itself lazily
        fields: dict[str, Any] = object.__getattribute__(sys.modules[name], "__dict__")
        file, folders = fields.get("__file__"), fields.get("__path__")
        return file if isinstance(file, str) else None, None if folders is None else list(folders)
    except Exception:
        return None, None
