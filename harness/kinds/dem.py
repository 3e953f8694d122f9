"""A pass from a model to a model, or to the matrices of one. It is held against its input."""

from __future__ import annotations

from ...oracles.verdict import Result
from ...terms.model import Model, Side
from .input_formats import MODELS
from .kind import TargetKind
from .outputs import model_text

_WANTED = "a model, its text, or (check_matrix, observables_matrix, priors) or an object with those"


class ModelPass(TargetKind):
    description = "model to model or matrices"
    given = MODELS

    def text_of(self, result: object) -> str:
        return model_text(result, _WANTED)

    def read_output(self, text: str, name: str) -> Side:
        return Model(text, name)

    def symptom(self, result: Result | None) -> str:
        if result is None:
            return "unreadable"
        if result.aspect != "errors":
            return result.aspect
        rises = {difference.b > difference.a for difference in result.differences}
        return "moved" if len(rises) > 1 else "more" if True in rises else "less"
