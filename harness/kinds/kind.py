"""What a campaign needs to know of a kind of target."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge, require_fitting
from ...oracles.verdict import Result
from ...reports.setup import Setup
from ...terms.model import Side
from ...terms.text.syntax import Program
from .given import Given


class TargetKind(ABC):
    # For `--help`.
    description: str
    # What is generated for it, and how that is handed over.
    given: Given
    # Whether a target that hands its input back is right, whatever the input.
    may_return_input = True
    # How a finding refers to the two sides.
    words = ("before", "after")
    returns_circuits = False

    def require_fitting(self, setup: Setup) -> None:
        """Refuse the options that make no sense for this kind."""
        if not self.returns_circuits:
            require_fitting(setup, f"a target of --kind {setup.kind} returns none")

    def call(self, function: Callable[..., object], argument: object) -> object:
        return function(argument)

    @abstractmethod
    def text_of(self, result: object) -> str:
        """What the target returned, as text to send out of the sandbox. May raise InputError."""

    @abstractmethod
    def read_output(self, text: str, name: str) -> Side: ...

    def judge(
        self, reference: Side, output: Side, options: CheckOptions, *, explain: bool
    ) -> list[Result]:
        """The answer of each oracle that was asked. A difference, if there is one, is the last."""
        return [judge(reference, output, options, explain=explain, fuzzing=True)]

    def symptom(self, result: Result | None) -> str:
        """What is wrong with an output, where that tells one bug from another."""
        return ""

    def rewrite_in(self, output: str) -> Program:
        """The output's statements, where they show which of the input's gates were changed."""
        return ()
