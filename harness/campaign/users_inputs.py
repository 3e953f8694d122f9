"""What `inputs` may be: something that supplies inputs, or the very ones to try."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from ...terms.grammar import Term
from ...terms.text.stim_classes import noun_of
from ..arguments import is_strategy
from ..inputs import side_of

# Stim text has a colon only in a tag or a comment.
_TARGET = re.compile(r"[^\n\[#]*:")


def is_supplier(inputs: object) -> bool:
    if isinstance(inputs, str):
        return bool(_TARGET.match(inputs))
    return is_strategy(inputs) or callable(inputs)


def given_texts(inputs: Any) -> tuple[str, ...] | None:
    if inputs is None or is_supplier(inputs):
        return None
    is_one = isinstance(inputs, str | Term) or noun_of(type(inputs))
    items = inputs if isinstance(inputs, Iterable) and not is_one else [inputs]
    return tuple(item if isinstance(item, str) else side_of(item, "input").text for item in items)
