"""Finding and reading a project file. Whatever is wrong with it is refused before any work."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...oracles.judge import require_valid
from ...reports.call_options import TOOL
from ...reports.several.records import PROJECT_FILE
from ...terms.errors import InputError, require_known
from ...terms.options import flag_name
from ...terms.text.decoding import read_file
from ..arguments import read_args
from ..kinds import KINDS
from ..options import FuzzOptions
from ..portable.paths import split, steps_of
from ..target.naming import is_found_in
from .keys import KEYS, is_function, is_path, option_values, spelled

_PYPROJECT = "pyproject.toml"
_TABLES, _CONTAIN = "pass", "contain"
# At the top, these are for the run as a whole, and are no defaults for its tables.
_OF_THE_RUN = ("time", "workers", "out")
_UNCONTAINED = ("cmd", "python", "against_python", "tx")
_TARGETS = ("target", "cmd")


@dataclass(frozen=True)
class Table:
    # Such as "demfuzz.toml, [[pass]] 2".
    place: str
    # The fields of `FuzzOptions` that the file or a flag has set.
    values: dict[str, Any]
    # Where it runs. Its targets and paths are relative to this.
    directory: Path


@dataclass(frozen=True)
class Project:
    tables: list[Table]
    # The time, the workers and the folder of the whole run.
    run: FuzzOptions
    contained: bool


def read_project(config: str | os.PathLike[str] | None, flags: Mapping[str, Any]) -> Project:
    """`flags` are the options that the caller gave, which win over the file's."""
    if any(name in flags for name in _TARGETS):
        raise InputError("--config lists the targets, so it goes with no TARGET and no --cmd")
    file = Path(config) if config is not None else _default_file()
    top, name = _section(file)
    home = file.absolute().parent
    with _blaming(f"{file}, [{name}]" if name else str(file)):
        title = f"[[{name}.{_TABLES}]]" if name else f"[[{_TABLES}]]"
        if stray := [key for key in _TARGETS if key in top]:
            raise InputError(f"{stray[0]} belongs in a {title} table")
        top = spelled(top, [*(key for key in KEYS if key not in _TARGETS), _TABLES, _CONTAIN])
        rows, contained = top.pop(_TABLES, []), top.pop(_CONTAIN, False)
        rows = [rows] if isinstance(rows, dict) else rows
        if not (rows and isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
            raise InputError(f'it needs a {title} table, with a line target = "module:function"')
        if not isinstance(contained, bool):
            raise InputError(f"{_CONTAIN} should be true or false, not {contained!r}")
        defaults = option_values(top)
        _require_known_names(FuzzOptions(**defaults))
    run = {name: defaults.pop(name) for name in _OF_THE_RUN if name in defaults}
    run = _moved(run, home, Path.cwd()) | {n: v for n, v in flags.items() if n in _OF_THE_RUN}
    tables = []
    for number, row in enumerate(rows, 1):
        label = next((f" ({row[key]})" for key in _TARGETS if isinstance(row.get(key), str)), "")
        with _blaming(place := f"{file}, {title} {number}{label}"):
            tables.append(table := Table(place, *_table(defaults, row, home, flags)))
            if contained and (key := next(filter(table.values.get, _UNCONTAINED), None)):
                raise InputError(f"{flag_name(key)} runs a program, which {_CONTAIN} cannot hold")
    return Project(tables, FuzzOptions(**run), contained)


def _table(
    defaults: dict[str, Any], row: dict[str, Any], home: Path, flags: Mapping[str, Any]
) -> tuple[dict[str, Any], Path]:
    values = defaults | option_values(spelled(row, KEYS))
    if "out" in values:
        raise InputError("out is for the whole run; move it above the first table")
    if sum(key in values for key in _TARGETS) != 1:
        raise InputError('it needs either a line target = "module:function", or a cmd')
    if target := values.get("target"):
        steps_of(target)
    # A scan leaves its file in the report's folder, from which the package may not be seen.
    places = (home, Path.cwd()) if target and ".py:" not in target else ()
    directory = next((place for place in places if is_found_in(place, target, None)), home)
    options = FuzzOptions(**(values := _moved(values, home, directory)))
    _require_known_names(options)
    given = _moved({n: v for n, v in flags.items() if n not in _OF_THE_RUN}, Path.cwd(), directory)
    if "args" in given:
        given["args"] = read_args("args", options.args) | read_args("args", given["args"])
    if "time" in flags:
        values.pop("time", None)
    return values | given, directory


def _require_known_names(options: FuzzOptions) -> None:
    require_valid(options)
    require_known("kind", [options.kind] if options.kind else [], KINDS)


def _moved(values: Mapping[str, Any], old: Path, new: Path) -> dict[str, Any]:
    """With each path that was relative to the one folder made relative to the other."""

    def moved(name: str, value: Any) -> Any:
        if isinstance(value, list | tuple) and is_path(name):
            return [moved(name, item) for item in value]
        if is_path(name) and isinstance(value, str | os.PathLike):
            # An interpreter may be named as a shell would find it.
            is_program = name.endswith("python") and not os.path.dirname(value)
            return value if is_program else seen_from(new, old / os.path.expanduser(value))
        if is_function(name) and isinstance(value, str) and split(value)[0].endswith(".py"):
            file, path = split(value)
            return value if old == new else f"{seen_from(new, old / file)}:{path}"
        return value

    return {name: moved(name, value) for name, value in values.items()}


def seen_from(folder: Path, path: Path) -> str:
    """Relative if it lies below the folder, so that a report names no more than it must."""
    path = path.absolute()
    if not path.is_relative_to(folder):
        return str(path)
    below = path.relative_to(folder)
    return str(below) if len(below.parts) > 1 or not path.is_file() else f".{os.sep}{below}"


def _default_file() -> Path:
    if (file := Path(PROJECT_FILE)).exists():
        return file
    if (file := Path(_PYPROJECT)).exists() and _under_tool(_parsed(file)) is not None:
        return file
    raise InputError(
        f"give either a TARGET or --cmd; or list targets in {PROJECT_FILE}, or under "
        f"[tool.{TOOL}] in {_PYPROJECT}. `demfuzz scan PACKAGE` writes such a file."
    )


def _section(file: Path) -> tuple[dict[str, Any], str]:
    """Our part of the file, and its name if that is not the whole."""
    data = _parsed(file)
    if (ours := _under_tool(data)) is not None:
        if stray := [key for key in data if key in (*KEYS, _TABLES)]:
            raise InputError(f"{file}: {stray[0]} belongs under [tool.{TOOL}], with the rest")
        return ours, f"tool.{TOOL}"
    if file.name == _PYPROJECT:
        raise InputError(f"{file} has no [[tool.{TOOL}.{_TABLES}]] table")
    return data, ""


def _under_tool(data: dict[str, Any]) -> dict[str, Any] | None:
    tools = data.get("tool")
    ours = tools.get(TOOL) if isinstance(tools, dict) else None
    return ours if isinstance(ours, dict) else None


def _parsed(file: Path) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", read_file(file)).lstrip("\ufeff")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else ""
        advice = "\nWrite a path with /, or in 'single quotes'." if "\\" in line else ""
        shown = f"\n  {line[:200]}" if line else ""
        raise InputError(f"{file} is not valid TOML: {error}{shown}{advice}") from None


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
