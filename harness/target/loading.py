"""From a `Target` to something to call. This runs users' code, so it is done in the sandbox."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from typing import NamedTuple

from ...reports.call_options import Setup
from ...terms.errors import InputError
from ..containment.guard import contain
from ..plan import Target
from ..portable.exceptions import package_of
from ..portable.importing import Found, find, function_of
from ..portable.late_imports import LateImport, import_ahead
from .pickling import Parcel


class Job(NamedTuple):
    """What a sandbox is to run. While the kind is being worked out, the setup's is empty."""

    target: Target
    property: Target | None
    setup: Setup
    arg_names: tuple[str, ...] = ()
    # With `--against`, an `--arg` may be for only one of the two.
    ignores_spare_args: bool = False
    # What `--inputs` names is asked for inputs, and given none.
    is_supplier: bool = False
    imports: tuple[LateImport, ...] = ()


class Loaded(NamedTuple):
    # Nothing, for a command or for a target in another interpreter.
    found: Found
    property: Callable[..., object] | None = None


def load(job: Job) -> Loaded:
    """Raises InputError if that cannot be done."""
    loaded = Loaded(_tried(job.target, "--inputs " * job.is_supplier))
    folder = os.getcwd()
    if job.property is not None:
        found = _tried(job.property, "the property ")
        try:
            loaded = loaded._replace(property=function_of(found, 2))
        except InputError as error:
            raise InputError(f"{job.property.name} {error}") from None
    os.chdir(folder)
    import_ahead(job.imports)
    return loaded


def _tried(target: Target, role: str) -> Found:
    try:
        return _load(target)
    except InputError:
        raise
    except BaseException as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot import {role}{target.name}: {cause}") from None


def _load(target: Target) -> Found:
    """Import a function, or check that a program exists."""
    if target.function is not None:
        contain()
        found = target.function.opened() if isinstance(target.function, Parcel) else target.function
        return Found(found, None, frozenset({package_of(found)}))
    if os.path.isdir(target.directory):
        os.chdir(target.directory)
    if target.command and shutil.which(target.command[0]) is None:
        raise InputError(
            f"--cmd: no program {target.command[0]!r} is found, or it is not executable"
        )
    if target.command or target.python:
        return Found()
    folder = os.getcwd()
    contain()
    return find(target.name, target.source, folder)
