"""A pass from a model to a model, or to the matrices of one. It is held against its input."""

from __future__ import annotations

from ....oracles.verdict import Result
from ..input_formats import MODELS
from ..outputs import model_text
from .base import Pass

_WANTED = "a model, its text, or (check_matrix, observables_matrix, priors) or an object with those"


class ModelPass(Pass):
    description = "model to model or matrices"
    takes, returns = MODELS, "model"
    may_work_in_place = True

    def text_of(self, result: object) -> str:
        return model_text(result, _WANTED)

    def symptom(self, result: Result) -> str:
        if result.aspect != "errors":
            return result.aspect
        rises = {difference.b > difference.a for difference in result.differences}
        return "moved" if len(rises) > 1 else "more" if True in rises else "less"

    def unusable_symptom(self) -> str:
        return "unreadable"
