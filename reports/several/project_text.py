"""A scan's results as a project file: a table for each function that ran, and a comment if not."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ...terms.errors import InputError
from ..render.terminal import headline
from ..render.text import inert, wrapped
from .records import Summary, TargetResult

_WIDTH = 100
_MARK = "# Written by `demfuzz scan"
_PREFACE = """\
Each table is a guess at what a function should keep, with the evidence above it. Review them,
move this file to the root of your project, and run `demfuzz fuzz` there.
`seed`, `examples` and `workers` make a run repeat the scan's. Delete them to try fresh inputs.
`contain` keeps the functions from writing files, opening sockets and starting programs."""


def require_replaceable(file: Path) -> None:
    """Only the last scan's may be, and that lies beside its summary."""
    if file.exists() and not (file.with_name("summary.json").exists() and _is_a_scans(file)):
        raise InputError(f"{file} would be overwritten; move it, or choose another --out")


def _is_a_scans(file: Path) -> bool:
    return file.is_file() and file.read_bytes().startswith(_MARK.encode())


def project_text(summary: Summary) -> str:
    lines = [f"{_MARK} {inert(' '.join(summary.scanned))}`."]
    lines += [f"# {line}" for line in _PREFACE.splitlines()]
    lines += _keys({"seed": summary.seed, "contain": summary.contained})
    for target in summary.targets:
        lines += ["", *_table(target)]
    return "\n".join(lines) + "\n"


def _table(target: TargetResult) -> Iterator[str]:
    table = ["[[pass]]", *_keys({"target": target.target, **target.options})]
    if target.status == "skipped":
        yield from _comment(f"Skipped: {target.reason}")
        yield from (f"# {line}" for lines in table for line in lines.split("\n"))
        return
    yield from _comment(f"It {target.evidence}.")
    for finding in target.findings:
        yield from _comment(f"Found: {headline(finding).replace(f' {target.target}', '')}")
    if doubt := target.doubt:
        yield from _comment(f"Worth a look: it {doubt.text}")
        if doubt.options:
            yield f"# To hold it to that, add {'; '.join(_keys(doubt.options))}"
    yield from table


def _comment(text: str) -> list[str]:
    return wrapped(inert(text), _WIDTH, "# ")


def _keys(values: Mapping[str, object]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in values.items()]


def _key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _value(key)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_keys(value))} }}"
    if isinstance(value, list | tuple):
        items = list(map(_value, value))
        if len(flat := f"[{', '.join(items)}]") < _WIDTH:
            return flat
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    # JSON's texts, numbers and truth values are TOML's too, but for a raw DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
