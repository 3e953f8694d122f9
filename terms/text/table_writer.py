"""Writing a model whose errors are NumPy columns, without a Python object for each."""

from __future__ import annotations

import re

import numpy as np

from ..instructions import Error, target_name
from ..structure import with_errors
from .syntax import number_text
from .table import ScopedTables, Table
from .writer import write_term

_STAND_IN = re.compile(r"^( *)error\(0\)(?: D(\d+))?$", re.M)


def write_tables(model: ScopedTables) -> str:
    """As `write_term`, with each scope's errors first in it."""
    # The ordinary writer places one stand-in for each table, and so settles the offsets.
    filled = (table for table in model.tables if len(table))

    def errors(stand_in: re.Match[str]) -> str:
        table = next(filled)
        offset = _lowest(table)[0] - int(stand_in[2]) if stand_in[2] else 0
        return _lines(table, stand_in[1], offset)

    stand_ins = ((Error(0.0, _lowest(table)),) if len(table) else () for table in model.tables)
    return _STAND_IN.sub(errors, write_term(with_errors(model.outline, stand_ins)))


def _lowest(table: Table) -> tuple[int, ...]:
    detectors = table.targets[table.targets >= 0]
    return (int(detectors.min()),) if len(detectors) else ()


def _lines(table: Table, indent: str, offset: int) -> str:
    chances, chance_of = np.unique(table.p, return_inverse=True)
    named, target_of = np.unique(table.targets, return_inverse=True)
    words = [f" {target_name(t - offset if t >= 0 else t)}" for t in named.tolist()]
    words += [f"\n{indent}error({number_text(p)})" for p in chances.tolist()]
    order = np.insert(target_of, table.starts, chance_of + len(named))
    return "".join(np.array(words, dtype=object)[order].tolist())[1:]
