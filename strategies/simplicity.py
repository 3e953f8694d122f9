"""The order of inputs by simplicity: fewer lines, then fewer features, then small round numbers."""

from __future__ import annotations

import re

from ..terms.text.syntax import Program, render, walk
from .edits.shrinking import line_count, roundness
from .formats import Format
from .shapes import Features

_NUMBERS = re.compile(r"\d+")


def rank(
    form: Format, program: Program, features: Features | None = None
) -> tuple[int, int, int, int, int, int, str]:
    if features is None:
        features = form.features_of(program)
    statements = list(walk(program))
    words = " ".join(word for statement in statements for word in statement.targets)
    numbers = _NUMBERS.findall(words)
    return (
        line_count(program),
        len(features - form.neutral_features),
        len(numbers)
        + words.count("^")
        + words.count("!")
        + sum(len(s.args) + len(s.tag) for s in statements),
        sum(
            roundness(value)
            for statement in statements
            for value in statement.args
            if len(statement.args) == 1 or value
        ),
        sum(map(int, numbers)),
        sum(len(statement.name) for statement in statements),
        render(program),
    )
