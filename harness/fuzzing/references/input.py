"""The output must mean what the input does."""

from __future__ import annotations

from ....reports.call_options import Setup
from ...kinds import KINDS
from ..outcomes import Outcome
from .comparing import compared
from .reference import AnsweredExample, Reference


class TheInput(Reference):
    @staticmethod
    def is_asked_for(setup: Setup) -> bool:
        return setup.compares and not setup.against and not KINDS[setup.kind].takes_shots

    def hold(self, example: AnsweredExample) -> Outcome:
        return compared(self, example, None)
