"""A model's normal form as text. A large one takes a path in NumPy, to the very same text."""

from __future__ import annotations

from ....terms.model import Model
from ....terms.text.writer import write_term
from .normaliser import normalise


def normal_text(model: Model) -> str:
    if (tables := model.scoped_tables()) is None:
        text = write_term(normalise(model.term))
    else:
        from ....terms.text.table import ScopedTables
        from ....terms.text.table_writer import write_tables
        from .table_normaliser import normalise_table

        normal = [normalise_table(table) for table in tables.tables]
        text = write_tables(ScopedTables(normalise(tables.outline), normal))
    return text + "\n" if text else ""
