"""What a campaign needs to know of a kind of target."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from ...oracles.criteria import CheckOptions
from ...oracles.judge import judge, require_fitting
from ...oracles.verdict import Result
from ...reports.call_options import Setup
from ...terms.model import Side
from ...terms.text.syntax import Program
from .input_formats import Given

# A simulator's first call on each input. It is small, since the simulator may be slow.
FIRST_SHOTS = 100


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
    # Whether it is given a number of shots too, and returns that many.
    takes_shots = False
    # Whether its cost may grow exponentially with the number of qubits.
    wants_small_inputs = False

    def require_fitting(self, setup: Setup) -> None:
        """Refuse the options that make no sense for this kind."""
        if not self.returns_circuits:
            require_fitting(setup, f"a target of --kind {setup.kind} returns none")

    def call(self, function: Callable[..., object], argument: object, shots: int) -> object:
        return function(argument)

    def shots_of(self, result: object, circuit: object, shots: int) -> object:
        """For a kind that takes shots: what it returned, to send out. May raise InputError."""
        raise NotImplementedError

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
