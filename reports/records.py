"""What a campaign leaves behind. These fields are `report.json`; see docs/formats.md."""

from __future__ import annotations

import hashlib
import platform
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any, Literal

from .call_options import TOOL, Setup

FORMAT = 1

FailureKind = Literal["mismatch", "exception", "crash", "timeout"]
Status = Literal["held", "refuted", "not_exercised"]


@dataclass(frozen=True)
class Cause:
    """What tells one bug from another, whatever input showed it."""

    # An exception's type and opening words, a signal, or an exit status.
    signature: str = ""
    # A hash of the line that raised. Where there is one, it and the signature are the cause.
    site: str = ""
    # What is wrong with the output: "more", "less" or "moved" probability, "rounding", ...
    symptom: str = ""
    needs: tuple[str, ...] = ()
    # Gates that are suspected, where `needs` names only their family.
    gates: tuple[str, ...] = ()
    # How much of a feature it takes: four detectors on an error, say, and not three.
    sizes: dict[str, int] = field(default_factory=dict)
    # Each way in which the output is off; and the one that sets it apart from a broader fault.
    differs: tuple[str, ...] = ()
    apart: str = ""

    @property
    def only_adds(self) -> bool:
        """As an annotator or a noise model does on purpose. A repeated detector is no such gain."""
        meant = {"gained errors", "higher probabilities", "gained DETECTOR", "gained TICK"}
        return bool(self.differs) and meant.issuperset(self.differs)


@dataclass(frozen=True)
class Form:
    """Another input that shows a finding's bug. A baseline runs each again."""

    id: str
    input: str
    output: str | None = None
    summary: str = ""
    cause: Cause = field(default_factory=Cause)
    args: dict[str, Any] = field(default_factory=dict)
    exact_args: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Finding:
    id: str
    kind: FailureKind
    input: str
    output: str | None = None
    # With `--against`: the other implementation's output.
    expected: str | None = None
    # With `--against itself`: the rewrite of the input, which gave `expected`.
    rewritten: str | None = None
    # For a decoder: the detectors that fired. `output` is its answer, `expected` the right one.
    syndrome: tuple[str, ...] | None = None
    # A few lines of Python that show the failure without demfuzz, if the kind can write them.
    reproduction: str | None = None
    summary: str = ""
    explanation: str = ""
    differing: tuple[tuple[str, ...], ...] = ()
    cause: Cause = field(default_factory=Cause)
    # What the pass did to the input, as far as that tells one bug from another.
    effect: str = ""
    # Lines that run on this input and not on those most like it, as "mypass.py:12".
    suspects: tuple[str, ...] = ()
    # For a bug with several forms: the gates or features of each, and the other inputs.
    covers: tuple[str, ...] = ()
    forms: tuple[Form, ...] = ()
    # The target's other arguments; and the text of each that JSON changes, such as a tuple.
    args: dict[str, Any] = field(default_factory=dict)
    exact_args: dict[str, str] = field(default_factory=dict)
    # Whether the target's own package raised it on purpose.
    refusal: bool = False
    # Whether Stim or a compiler could well have written the input.
    ordinary: bool = True
    flaky: bool = False
    # "known" or "new" when the campaign had a baseline.
    baseline: Literal["known", "new"] | None = None
    setup: Setup = field(default_factory=Setup)
    seed: int = 0
    versions: dict[str, str] = field(default_factory=dict)

    @property
    def known(self) -> bool:
        return self.baseline == "known"

    @property
    def is_a_call(self) -> bool:
        """Whether the target takes only arguments, so that `input` is those."""
        return self.input.partition("=")[0] in self.args

    @property
    def rank(self) -> int:
        """What matters most is lowest: wrong outputs, on odd inputs, accidents, refusals."""
        if self.kind == "mismatch":
            return 0 if self.ordinary else 1
        return 3 if self.refusal else 2


@dataclass(frozen=True)
class Claim:
    name: str
    status: Status
    examples: int
    place: str = ""
    statement: str = ""
    expected: Status = "held"
    # How the examples divide: by rule, or by whether both sides of an "if and only if" were true.
    cases: dict[str, int] = field(default_factory=dict)
    counterexample: tuple[str, ...] | None = None


@dataclass(frozen=True)
class CorpusUse:
    file: str
    examples: int


@dataclass(frozen=True)
class Agreement:
    """How often two oracles both decided, and said the same or not."""

    oracles: tuple[str, str]
    agree: int
    disagree: int


@dataclass(frozen=True)
class Declined:
    reason: str
    examples: int
    # The smallest that was declined for this reason.
    input: str | None = None


class Results:
    """What a report and each target of a summary work out from their own fields."""

    findings: list[Finding]
    outcomes: dict[str, int]

    @property
    def new_findings(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.known]

    @property
    def judged(self) -> int:
        return self.outcomes.get("passed", 0) + self.outcomes.get("failed", 0)


@dataclass(frozen=True)
class Report(Results):
    seed: int
    examples: int
    findings: list[Finding] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    corpus: list[CorpusUse] = field(default_factory=list)
    setup: Setup = field(default_factory=Setup)
    seconds: float = 0.0
    workers: int = 1
    interrupted: bool = False
    # Every worker was lost before the end. `warnings` says how.
    abandoned: bool = False
    outcomes: dict[str, int] = field(default_factory=dict)
    verdicts: dict[str, dict[str, int]] = field(default_factory=dict)
    agreement: list[Agreement] = field(default_factory=list)
    generated: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # The commonest first.
    declined: list[Declined] = field(default_factory=list)
    undecided: list[Declined] = field(default_factory=list)
    # {"lines": 120, "reached": 111, "unreached": ["mypass.py:31-38"]}; empty unless it is Python.
    coverage: dict[str, int | list[str]] = field(default_factory=dict)
    # The text of each file that `coverage` counts, the target's own first.
    source: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The seconds of all workers in `calls`, `hangs` and `shrinking`. Empty where a run repeats.
    time_spent: dict[str, float] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)


def finding_id(setup: Setup, kind: str, cause: Cause, text: str) -> str:
    """The same for the same failure on the same input, under any seed and on any machine."""
    parts = (
        setup.kind,
        setup.label,
        setup.against or "",
        kind,
        cause.signature,
        cause.symptom,
        text,
    )
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:8]


def installed_versions() -> dict[str, str]:
    found = {name: metadata.version(name) for name in (TOOL, "stim", "hypothesis", "numpy")}
    return found | {"python": platform.python_version()}
