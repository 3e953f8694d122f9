"""Rewrites that keep an input's meaning, for `--against itself`.

They follow from the input alone, with no dice. So shrinking an input shrinks its rewrite, and a
saved input fails again.
"""

from . import circuits, models

# By the suffix of the format's files.
RULES = {".dem": models.RULES, ".stim": circuits.RULES}
