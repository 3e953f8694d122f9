"""An error's targets as they are written: components, with a `^` between each two."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from ...terms.text.syntax import Statement


def is_error(statement: Statement) -> bool:
    return statement.name == "error"


def components(error: Statement) -> list[list[str]]:
    return _split(error.targets)


def with_components(error: Statement, parts: Iterable[Sequence[str]]) -> Statement:
    return error._replace(targets=_joined(parts))


def tidy(words: Iterable[str]) -> tuple[str, ...]:
    """Less the separators that have lost a side, and any word that is empty."""
    return _joined(_split(filter(None, words)))


def _split(words: Iterable[str]) -> list[list[str]]:
    return [list(part) for is_cut, part in groupby(words, "^".__eq__) if not is_cut]


def _joined(parts: Iterable[Sequence[str]]) -> tuple[str, ...]:
    return tuple([word for part in parts if part for word in ("^", *part)][1:])
