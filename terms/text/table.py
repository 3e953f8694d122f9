"""A model's errors as NumPy columns, read without making a Python object for each target.

Only plain `error(p) D1 L0 ^ ...` lines are tokenised here. Every other line goes to the ordinary
reader, which so remains the one judge of what is valid and the one source of messages.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..grammar import Term
from ..instructions import Error
from ..structure import Scope, scopes, without_errors
from .reader import term_of
from .syntax import MAX_NUMBER_LENGTH, parse_lines

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

CHUNK_CHARACTERS = 1 << 19  # small enough for the working arrays to stay in cache
_HEAD_WIDTH = 96
# Row n keeps the first n bytes of a word.
_HEAD_MASKS = np.tri(_HEAD_WIDTH + 1, _HEAD_WIDTH, -1, dtype=np.uint8) * np.uint8(255)
_MAX_DIGITS = 9  # any number this short is within Stim's range for every kind of target
_MAX_ABSOLUTE_INDEX = 1 << 61
_MAX_UNSHIFTED_INDEX = 1 << 59  # such an index can be written from any offset below it

_PLAIN_HEAD = re.compile(rb"(?i:error)(?:\[[^]\\]*])?\(((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\)")
_NUMBERS = r"-?\d{1,20}(?:\.\d{1,30})?(?:, ?-?\d{1,20}(?:\.\d{1,30})?)*"
_PLAIN_DETECTOR = re.compile(rf" *detector(?:\({_NUMBERS}\))? D\d{{1,9}}", re.ASCII)
_NOT_A_LONE_ERROR = re.compile(r"\n(?! *+error[(\[](?!.*[{}]))(.+)")
# Stands in for a stretch of plain lines: once read, it tells their scope and offset.
_STAND_IN = "error(0) D0"


@dataclass(frozen=True)
class Table:
    """One row for each error. Row i has the next `sizes[i]` of `targets`."""

    p: Floats
    lines: Ints
    sizes: Ints
    targets: Ints

    def __len__(self) -> int:
        return len(self.p)

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    def take(self, rows: Ints) -> Table:
        sizes = self.sizes[rows]
        places = spans(self.starts[rows], sizes)
        return Table(self.p[rows], self.lines[rows], sizes, self.targets[places])

    def named(self) -> tuple[int, ...]:
        """Each target that some row has."""
        return tuple(np.unique(self.targets).tolist())

    def errors(self) -> Iterator[Error]:
        targets = self.targets.tolist()
        columns = (self.p, self.starts, self.sizes, self.lines)
        for p, start, size, line in zip(*(column.tolist() for column in columns), strict=True):
            yield Error(p, tuple(targets[start : start + size]), line=line)


@dataclass(frozen=True)
class ScopedTables:
    """A model with its loops folded: all but its errors, and a table for each of its `scopes`."""

    outline: Term
    tables: list[Table]


def spans(starts: Ints, sizes: Ints) -> Ints:
    """The ranges start, start + 1, ... of the given sizes, one after another."""
    places = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
    places += np.arange(len(places))
    return places


def joined(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    tables = tables or [_table_of([])]
    return Table(
        np.concatenate([table.p for table in tables]),
        np.concatenate([table.lines for table in tables]),
        np.concatenate([table.sizes for table in tables]),
        np.concatenate([table.targets for table in tables]),
    )


def read_table(text: str, max_growth: int, chunk: int = CHUNK_CHARACTERS) -> Table | None:
    """Every error of clean text, unrolled. None if that adds more than `max_growth` cells."""
    stretches: dict[int, Table] = {}
    remainder = term_of(parse_lines(_other_lines(text, chunk, stretches)))
    placed: list[tuple[Scope, list[Table]]] = []
    growth = 0
    for scope in scopes(remainder):
        if scope.iterations and (errors := scope.body.errors):
            highest = max(max(error.targets, default=0) for error in errors)
            if highest + scope.reach > _MAX_ABSOLUTE_INDEX:
                return None
            placed.append((scope, tables := _tables_of(errors, stretches)))
            growth += (scope.iterations - 1) * sum(len(t) + len(t.targets) for t in tables)
    if growth > max_growth:
        return None
    return joined([_unrolled(joined(tables), scope) for scope, tables in placed])


def read_scoped(text: str, chunk: int = CHUNK_CHARACTERS) -> ScopedTables | None:
    """None if some index is too large for a column."""
    stretches: dict[int, Table] = {}
    remainder = term_of(parse_lines(_other_lines(text, chunk, stretches, declarations=True)))
    groups = [scope.body.errors for scope in scopes(remainder)]
    if any(t > _MAX_UNSHIFTED_INDEX for errors in groups for e in errors for t in e.targets):
        return None
    tables = [joined(_tables_of(errors, stretches)) for errors in groups]
    return ScopedTables(without_errors(remainder), tables)


def read_remainder(text: str) -> Term:
    """The text's declarations and blocks, skipping the bulk of its errors."""

    def lines() -> Iterator[tuple[int, str]]:
        number = at = 0
        for match in _NOT_A_LONE_ERROR.finditer("\n" + text):
            number += text.count("\n", at, match.start())
            at = match.start()
            yield number + 1, match[1]

    return term_of(parse_lines(lines()))


def _tables_of(errors: list[Error], stretches: dict[int, Table]) -> list[Table]:
    tables, others = [], []
    for error in errors:
        if error.line in stretches:
            table = stretches.pop(error.line)
            if offset := error.targets[0]:
                table.targets[table.targets >= 0] += offset
            tables.append(table)
        else:
            others.append(error)
    return [*tables, _table_of(others)] if others else tables


def _table_of(errors: list[Error]) -> Table:
    return Table(
        np.array([error.p for error in errors], dtype=np.float64),
        np.array([error.line for error in errors], dtype=np.int64),
        np.array([len(error.targets) for error in errors], dtype=np.int64),
        np.array([target for error in errors for target in error.targets], dtype=np.int64),
    )


def _unrolled(table: Table, scope: Scope) -> Table:
    if (times := scope.iterations) == 1:
        return table
    offsets = np.fromiter(scope.offsets(), dtype=np.int64)
    targets = table.targets + offsets[:, None] * (table.targets >= 0)
    return Table(
        np.tile(table.p, times),
        np.tile(table.lines, times),
        np.tile(table.sizes, times),
        targets.ravel(),
    )


def _other_lines(
    text: str, chunk: int, stretches: dict[int, Table], *, declarations: bool = False
) -> Iterator[tuple[int, str]]:
    """Yield the lines for the ordinary reader, and file the plain ones under their stand-ins."""
    start, first_line = 0, 1
    while start < len(text):
        end = text.find("\n", start + chunk) + 1 or len(text)
        data = text[start:end].encode()
        table, bounds, others = _tokenised(data, first_line)
        kept, breaks = [], []
        for row in others.tolist():
            line = data[bounds[row] : bounds[row + 1] - 1].decode()
            if not (is_declaration := _PLAIN_DETECTOR.fullmatch(line)):
                breaks.append(first_line + row)
            if declarations or not is_declaration:
                kept.append((first_line + row, line))
        edges = np.concatenate(([0], np.cumsum(table.sizes)))
        for a, b in pairwise([0, *np.searchsorted(table.lines, breaks).tolist(), len(table)]):
            if a < b:
                targets = table.targets[edges[a] : edges[b]]
                number = int(table.lines[a])
                stretches[number] = Table(table.p[a:b], table.lines[a:b], table.sizes[a:b], targets)
                kept.append((number, _STAND_IN))
        yield from sorted(kept)
        start, first_line = end, first_line + len(bounds) - 1


class _Probabilities(dict[bytes, float]):
    """The probability in a word such as `error(0.1)`; NaN for anything else."""

    def __missing__(self, head: bytes) -> float:
        match = _PLAIN_HEAD.fullmatch(head)
        fits = match is not None and len(match[1]) <= MAX_NUMBER_LENGTH
        self[head] = p = float(match[1]) if match and fits else np.nan
        return p


def _tokenised(data: bytes, first_line: int) -> tuple[Table, Ints, Ints]:
    """Return the plain errors, where each line starts, and the other lines that are not blank."""
    padded = np.frombuffer(b"\n" + data + b" " * _HEAD_WIDTH, dtype=np.uint8)
    blank = (padded == ord(" ")) | (padded == ord("\n")) | (padded == ord("\t"))
    edges = np.flatnonzero(blank[1:] != blank[:-1])
    chars = padded[1:]
    starts, lengths = edges[0::2].copy(), edges[1::2] - edges[0::2]
    bounds = np.flatnonzero(padded == ord("\n"))
    first_words = np.searchsorted(starts, bounds)
    rows = np.flatnonzero(np.diff(first_words))
    heads, words_in_row = first_words[rows], np.diff(first_words)[rows]

    width = min(int(lengths[heads].max(initial=1)), _HEAD_WIDTH)
    windows = sliding_window_view(chars, width)[starts[heads]]
    windows &= _HEAD_MASKS[:, :width].take(np.minimum(lengths[heads], width), axis=0)
    head_words = windows.view(f"S{width}").ravel().tolist()
    p = np.fromiter(map(_Probabilities().__getitem__, head_words), np.float64, len(heads))

    is_head = np.zeros(len(starts) + 1, dtype=np.bool_)
    is_head[heads] = is_head[-1] = True
    values, is_target = _targets(chars, starts, np.where(is_head[:-1], 0, lengths))
    is_separator = (chars[starts] == ord("^")) & (lengths == 1)
    is_separator[1:] &= is_target[:-1]
    is_separator &= ~is_head[1:]
    plain = (p <= 1) & (lengths[heads] <= _HEAD_WIDTH)
    strays = np.flatnonzero(~(is_head[:-1] | is_target | is_separator))
    plain[np.searchsorted(heads, strays, side="right") - 1] = False

    is_target &= np.repeat(plain, words_in_row)
    sizes = np.add.reduceat(is_target, heads, dtype=np.int64)
    table = Table(p[plain], rows[plain] + first_line, sizes[plain], values[is_target])
    return table, bounds, rows[~plain]


def _targets(chars: NDArray[np.uint8], starts: Ints, lengths: Ints) -> tuple[Ints, Flags]:
    """Read every word as `D<n>` or `L<n>`, a digit at a time; flag those that really are."""
    letters = chars[starts] | 0x20
    observable = letters == ord("l")
    valid = (observable | (letters == ord("d"))) & (lengths > 1) & (lengths <= _MAX_DIGITS + 1)
    values = np.zeros(len(starts), dtype=np.int32)
    for place in range(1, int(lengths[valid].max(initial=0))):
        within = lengths > place
        digits = (chars[place:].take(starts) - np.uint8(ord("0"))) * within
        valid &= digits < 10
        values *= within * np.uint8(9) + np.uint8(1)
        values += digits
    return (values ^ -observable.astype(np.int32)).astype(np.int64), valid
