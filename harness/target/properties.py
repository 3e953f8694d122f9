"""Inside the sandbox: the user's own check of an input and its output."""

from __future__ import annotations

import inspect
import numbers
import traceback
from collections.abc import Callable

from ...oracles.verdict import Result
from ...reports.render.explanation import what_changed
from ..calls import Checked
from ..portable.exceptions import described


def checked(check: Callable[..., object], given: object, output: object) -> Checked:
    try:
        return _read(check(given, output))
    except MemoryError:
        raise
    except AssertionError as error:
        # The assertion's text tells it from the next, and stays when lines are added above it.
        last = traceback.extract_tb(error.__traceback__)[-1]
        return Checked("failed", str(described(error)), last.line or last.name)
    except BaseException as error:
        return Checked("broken", f"raised {described(error)}")


def _read(answer: object) -> Checked:
    if isinstance(answer, Result):
        if answer.verdict == "different":
            return Checked("failed", what_changed(answer, "on one side", "on the other"))
        return Checked("held" if answer else "undecided")
    if inspect.isgenerator(answer) or inspect.iscoroutine(answer):
        answer.close()
        return Checked("broken", f"returned a {type(answer).__name__}, so it checked nothing")
    if str(getattr(answer, "dtype", "")) == "bool":  # NumPy's False is not Python's
        answer = bool(getattr(answer, "all")())  # noqa: B009
    # Nothing tells whether 0 or [] was meant as a failure, or as a list of no complaints.
    if (
        answer is not False
        and isinstance(answer, numbers.Number | str | list | tuple)
        and not answer
    ):
        return Checked("broken", f"returned {answer!r}, where True, False or None was expected")
    return Checked("failed", "It returned False.") if answer is False else Checked("held")
