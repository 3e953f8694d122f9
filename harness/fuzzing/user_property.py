"""`--property`: the user's own check must hold. It has run in the sandbox, beside the target."""

from __future__ import annotations

import textwrap

from ...oracles.verdict import Result
from ...reports.call_options import Setup
from ...terms.errors import InputError
from ..kinds.kind import Answered
from ..outcomes import Failure, Outcome

_SHOWN_INPUT = 1500


def judged_by_the_property(example: Answered, setup: Setup) -> Outcome:
    name, checked = setup.property, example.reply.checked
    assert checked is not None
    if checked.status == "broken":
        raise broken_property(setup, checked.text, example.text)
    if checked.status != "failed":
        held = checked.status == "held"
        example.answers.append(Result("equivalent" if held else "undecided", "property", ""))
        return "passed" if held else "undecided"
    example.answers.append(Result("different", "property", checked.text))
    return Failure(
        "mismatch",
        f"breaks the property {name}",
        checked.text,
        # Not its file, which is named differently from another folder.
        signature=f"{str(name).rpartition(':')[2]} {checked.signature}".strip(),
        output=example.reply.text,
    )


def broken_property(setup: Setup, what: str, text: str) -> InputError:
    shown = text if len(text) <= _SHOWN_INPUT else text[:_SHOWN_INPUT] + " ..."
    return InputError(
        f"the property {setup.property} {what}\n"
        "A property is f(input, output), and fails by returning False or by an AssertionError. "
        f"The input was:\n{textwrap.indent(shown or '(empty)', '  ')}"
    )
