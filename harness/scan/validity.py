"""The one thing that any function owes: if it returns a circuit or a model, Stim can use that."""

from __future__ import annotations

from typing import Any

from ...oracles.circuits.walk.validity import require_runnable
from ...terms.errors import InputError, TooLarge
from ...terms.model import Model, starts_as_stim_text
from ...terms.text.stim_classes import noun_of
from ...terms.text.syntax import parse
from ..inputs import side_of


def valid_output(given: object, output: object) -> None:
    """A property that any function can be held to: `--property demfuzz:valid_output`.

    It fails if the output is a circuit or a model, or a tuple that holds one, and that is
    invalid, as with a `rec[-1]` before any measurement. Any other output passes.

    Args:
        given: The input, which is not looked at.
        output: What the function returned.

    Example:
        >>> import demfuzz, stim
        >>> demfuzz.valid_output(None, stim.Circuit("DETECTOR rec[-1]"))
        Traceback (most recent call last):
        AssertionError: the output, line 1: rec[-1] is before the first measurement result
    """
    for item in output if isinstance(output, tuple) else (output,):
        is_text = isinstance(item, str) and _looks_like_stim(item)
        if is_text or noun_of(type(item)):
            _require_valid(item, is_text=is_text)


def _require_valid(item: Any, *, is_text: bool) -> None:
    is_read = False
    try:
        side, is_read = side_of(item, "the output"), True
        if isinstance(side, Model):
            side.validate()
        else:
            require_runnable(side)
    except InputError as error:
        # A fork may have gates that Stim cannot read.
        if (is_read or is_text) and not isinstance(error, TooLarge):
            raise AssertionError(str(error)) from None


def _looks_like_stim(text: str) -> bool:
    try:
        return bool(parse(text)) and starts_as_stim_text(text)
    except InputError:
        return False
