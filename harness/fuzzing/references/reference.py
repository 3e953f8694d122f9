"""What every way of holding an output is given, and what it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

from ....oracles.criteria import CheckOptions
from ....oracles.verdict import Result
from ....reports.call_options import Setup
from ....terms.model import Side
from ....terms.text.syntax import Program
from ...kinds import KINDS
from ...plan import Plan
from ...target.replies import Reply, Request
from ..outcomes import Outcome


@dataclass
class AnsweredExample:
    """An input on which the target has returned."""

    program: Program
    text: str
    given: Side
    reply: Reply
    # Whether a person will read the answer, so that it is worth more work.
    explain: bool
    # Further calls: of the target, and of the one that `--against` names.
    call: Callable[[Request], Reply]
    call_other: Callable[[Request], Reply]
    # The rewrite that a saved finding had, to be tried in place of ours.
    rewritten: str | None = None
    # Each oracle's answer is added here, to be counted.
    answers: list[Result] = field(default_factory=list)


class Reference(ABC):
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.kind = KINDS[plan.setup.kind]
        self.options = plan.setup.carried_to(CheckOptions)

    @staticmethod
    @abstractmethod
    def is_asked_for(setup: Setup) -> bool: ...

    @abstractmethod
    def hold(self, example: AnsweredExample) -> Outcome: ...
