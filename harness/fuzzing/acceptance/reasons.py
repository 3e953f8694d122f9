"""Why a pass declined its inputs, with what is peculiar to each input taken out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from ....reports.records import Declined

# A message in pieces: its own words and the input's values by turns.
Wording = tuple[str, ...]

_MAX_LENGTH = 200
_MAX_REASONS = 1000
_MAX_ROWS = 20
# More wordings than this that differ only in their gates make one row.
_MAX_WORDINGS = 6
_ANY = "…"
_NUMBER = r"(?<![\w.])!?(?:0x[0-9a-f]+|[DLXYZq]?-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)(?!\w)"
_BRACKETS = r"(?:rec|sweep)?\[[^\]]*\]*|\([^)a-zA-Z]*\d[^)]*\)+|\{[^}]*\}+"
# A quoted gate or other name in capitals is worth keeping.
_QUOTED = r"""(?<!\w)(?:'(?![A-Z_\d]+')[^']*'|"(?![A-Z_\d]+")[^"]*")"""
_VALUE = f"(?:{_BRACKETS}|{_NUMBER}|{_QUOTED})"
_VALUES = re.compile(f"({_VALUE}(?:[ ,*^]*{_VALUE})*)")
_GATES = re.compile(r"\b[A-Z][A-Z_\d]*\b")


class Wordings:
    """One worker's reasons so far."""

    def __init__(self) -> None:
        self._reasons: dict[Wording, Wording] = {}

    def wording_of(self, message: str) -> Wording:
        reason = split(message)
        if len(self._reasons) >= _MAX_REASONS and reason[::2] not in self._reasons:
            return (f"{reason[0].partition(':')[0]}: {_ANY}",)
        return _merged_into(self._reasons, reason)


def split(message: str) -> Wording:
    line = message.strip().partition("\n")[0].rstrip(": ")
    if len(line) > _MAX_LENGTH:
        line = f"{line[:_MAX_LENGTH].rpartition(' ')[0]} {_ANY}"
    return tuple(_VALUES.split(line))


def _merged_into(reasons: dict[Wording, Wording], reason: Wording) -> Wording:
    """A value stays only while every message with these words has had it."""
    pairs = zip(reasons.get(reason[::2], reason), reason, strict=True)
    merged = reasons[reason[::2]] = tuple([a if a == b else _ANY for a, b in pairs])
    return merged


def commonest(counts: Mapping[Wording, int], inputs: Mapping[Wording, str] = {}) -> list[Declined]:
    """Every worker's counts, as a few rows with the same total. `inputs` go by the words."""
    reasons: dict[Wording, Wording] = {}
    totals: Counter[Wording] = Counter()
    for reason, examples in counts.items():
        totals[_merged_into(reasons, reason)[::2]] += examples
    alike: dict[str, list[Declined]] = {}
    for words, examples in totals.items():
        row = Declined("".join(reasons[words]), examples, inputs.get(words))
        alike.setdefault(_GATES.split("".join(words))[0].rstrip("'\" "), []).append(row)
    rows = _in_order([row for group in alike.values() for row in _folded(_in_order(group))])
    if len(rows) <= _MAX_ROWS:
        return rows
    rest = rows[_MAX_ROWS - 1 :]
    others = Declined(f"{len(rest):,} rarer reasons", sum(row.examples for row in rest))
    return _in_order([*rows[: _MAX_ROWS - 1], others])


def _folded(rows: list[Declined]) -> list[Declined]:
    if len(rows) <= _MAX_WORDINGS:
        return rows
    reason = f"{rows[0].reason} (and {len(rows) - 1:,} like it)"
    return [Declined(reason, sum(row.examples for row in rows), rows[0].input)]


def _in_order(rows: list[Declined]) -> list[Declined]:
    return sorted(rows, key=lambda row: (-row.examples, row.reason))
