"""A kind of target owns its whole call: what it draws, sends, reads back, judges and stores."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from ...oracles.criteria import CheckOptions
from ...oracles.verdict import Result
from ...reports.call_options import ITSELF, Setup
from ...reports.records import Finding, Report
from ...terms.errors import InputError, require_known
from ...terms.model import Side
from ...terms.text.syntax import Program
from ..calls import Args, Reply, Request
from ..outcomes import Failure, Outcome
from ..portable.signatures import Signature
from .input_formats import InputFormat

if TYPE_CHECKING:
    from ...strategies.selection import Selection

# The options that only some kinds have a use for.
OPTIONAL: tuple[str, ...] = ("cmd", "against", "same", "match", "also", "ignore")


class Ambiguous(InputError):
    """A result holds more than one thing that could be the output."""


@dataclass
class Answered:
    """An input on which the target has been called."""

    program: Program
    text: str
    given: Side
    args: Args
    reply: Reply
    # The inputs that the user has asked for.
    space: Selection
    # Further calls: of the target, and of the one that `--against` names.
    call: Callable[[Request], Reply]
    call_other: Callable[[Request], Reply]
    # Whether a person will read the answer, so that it is worth more work.
    explain: bool = False
    # Whether the user picked this very input, or it has failed in an earlier campaign.
    is_picked: bool = False
    # The finding that is being replayed, if one is.
    saved: Finding | None = None
    # Each oracle's answer is added here, to be counted. One that is undecided gives the reason.
    answers: list[Result] = field(default_factory=list)


class Changes(NamedTuple):
    """What a target did to a failing input, as far as that tells one bug from another."""

    effect: str = ""
    gates: frozenset[str] = frozenset()


class Kind(ABC):
    """One is made for each process. A new kind needs the first two names, `read` and `judge`."""

    # For `--help`: "circuit to model".
    description: ClassVar[str]
    # What is drawn for it, handed over and shrunk.
    takes: ClassVar[InputFormat]
    # "circuit" or "model" if it returns one, so that annotations can tell the kind.
    returns: ClassVar[str | None] = None
    # The parameters that `call` fills after the input.
    extras: ClassVar[tuple[str, ...]] = ()
    # Those of `OPTIONAL` that it honours, and the names that its `--expect` takes.
    honours: ClassVar[tuple[str, ...]] = ()
    expectations: ClassVar[Collection[str]] = ()
    # Makes a function of a target that is none, such as an object with an interface of its own, and
    # gives None for any other. Its module must keep to the rules of `harness/portable`.
    adapter: ClassVar[Callable[[object], Callable[..., object] | None] | None] = None
    # Whether None may stand for the input, changed in place.
    may_work_in_place: ClassVar[bool] = False
    # Whether inputs must stay small, as when its cost grows exponentially with them.
    wants_small_inputs: ClassVar[bool] = False

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.options = setup.carried_to(CheckOptions)
        # In the sandbox: whether the function to call is the `adapter`'s.
        self.is_adapted = False

    @property
    def is_judged(self) -> bool:
        """Whether `read` and `judge` have a say. `--property` alone takes their place."""
        return self.setup.compares

    # Before the campaign.

    def require_fitting(self) -> None:
        """Refuse the options that make no sense for this kind."""
        setup, name = self.setup, f"--kind {self.setup.kind} ({self.description})"
        for option in OPTIONAL:
            value = getattr(setup, option)
            is_of_releases = option == "against" and setup.against_python  # any kind can do that
            if (
                value
                and not is_of_releases
                and option not in self.honours
                and (option, value) != ("same", ("model",))
            ):
                raise InputError(f"--{option} does not go with {name}: {self.why_not(option)}")
        if setup.expect and not self.expectations:
            raise InputError(f"--expect does not go with {name}, which has nothing more to promise")
        require_known("expect", (e.partition("=")[0] for e in setup.expect), self.expectations)

    def why_not(self, option: str) -> str:
        if option == "cmd":
            return "its target is a Python function"
        return "its output is compared with no model or circuit"

    def is_meant_by(self, signature: Signature) -> bool | None:
        """Whether the annotations say that the target is of this kind; None if it is open."""
        taken, returned = signature.nouns, signature.returns.held_nouns
        is_all_simple = all(p.annotation.is_simple for p in signature.parameters)
        if (taken and self.takes.noun not in taken) or (is_all_simple and not signature.takes_more):
            return False
        takes_any_output = not self.is_judged or self.setup.against == ITSELF
        if returned and self.returns not in returned and not takes_any_output:
            return False
        return (taken == {self.takes.noun} and returned == {self.returns}) or None

    def narrowed(self, space: Selection) -> Selection:
        """The inputs to draw, given those that the user has asked for."""
        return space

    # In the sandbox.

    def call(self, function: Callable[..., object], given: Any, request: Request) -> object:
        """`function` takes the input and the `extras`. It has its other arguments already."""
        return function(given)

    @abstractmethod
    def read(self, result: object, given: Any, request: Request) -> Reply:
        """What the target returned, as text or plain data. InputError if it is no fit answer."""

    def output_for_a_property(self, result: object, reply: Reply) -> object:
        return result

    # In the worker.

    def extra_for(self, text: str, saved: Finding | None = None) -> object:
        """`Request.extra` for the first call on an input."""
        return None

    @abstractmethod
    def judge(self, example: Answered) -> Outcome: ...

    def judge_failure(self, example: Answered, failure: Failure) -> Outcome:
        """For a first call that gave no output. A kind may add to the failure, or excuse it."""
        return failure

    def is_an_answer(self, reply: Reply) -> bool:
        """Whether what was returned shows the target to be of this kind, right or wrong."""
        return True

    def unusable_symptom(self) -> str:
        return ""

    def blame(
        self, program: Program, features: frozenset[str], failure: Failure
    ) -> tuple[frozenset[str], frozenset[str]]:
        """The features of a shrunk input that name the cause; and the gates under suspicion."""
        return self.takes.format.blame(program, features, ())

    def changes(self, program: Program, failure: Failure) -> Changes:
        return Changes()

    def stored(self, finding: Finding, program: Program, args: Args, failure: Failure) -> Finding:
        """The finding, with whatever this kind adds to it."""
        return finding

    def fails_as_before(self, saved: Finding, now: Finding) -> bool:
        """Given one input and one cause. If not, a baseline's finding hides nothing."""
        return saved.summary == now.summary

    # After the campaign.

    def concluded(self, report: Report) -> Report:
        """The report of a search that ran its course, with what this kind has to say of it."""
        return report
