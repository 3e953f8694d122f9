"""What `inputs` may be: something that supplies inputs, or the very ones to try."""

from __future__ import annotations

import re
from typing import Any

from ..arguments import is_strategy
from ..inputs import is_many, side_of

# Stim text has a colon only in a tag or a comment.
_TARGET = re.compile(r"[^\n\[#]*:")


def is_supplier(inputs: object) -> bool:
    if isinstance(inputs, str):
        return bool(_TARGET.match(inputs))
    return is_strategy(inputs) or callable(inputs)


def given_texts(inputs: Any) -> tuple[str, ...] | None:
    if inputs is None or is_supplier(inputs):
        return None
    items = inputs if is_many(inputs) else [inputs]
    return tuple(item if isinstance(item, str) else side_of(item, "input").text for item in items)
