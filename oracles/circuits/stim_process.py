"""The call of Stim's extraction. A child that makes it imports little else, and starts quickly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...terms.text.precision import dem_text

if TYPE_CHECKING:
    import stim

_MAX_REFUSAL = 1500


class Answer(NamedTuple):
    """The model; or Stim's reason for having none; or neither, past the limits."""

    model: str | None = None
    refusal: str | None = None


def answer(circuit: stim.Circuit, flags: Sequence[str]) -> Answer:
    try:
        return Answer(dem_text(circuit.detector_error_model(**dict.fromkeys(flags, True))))
    except (ValueError, IndexError) as error:
        return Answer(refusal=str(error).strip()[:_MAX_REFUSAL])


def answer_for_text(text: str, flags: Sequence[str], max_characters: int) -> Answer:
    import stim

    found = answer(stim.Circuit(text + "\n"), flags)
    return Answer() if len(found.model or "") > max_characters else found
