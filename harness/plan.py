"""What passes between a campaign and its workers: a plan one way, and events the other."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..reports.call_options import Setup
from ..reports.records import Claim, Finding
from ..strategies.selection import Selection
from .arguments import Values
from .inputs import CorpusFile

# How long shrinking in progress may go on past the end of the campaign.
SHRINKING_GRACE_SECONDS = 4.0
_PROGRESS_SECONDS = 0.2


@dataclass(frozen=True)
class Target:
    """A function by name or by value, or a program."""

    name: str
    function: object = None
    command: tuple[str, ...] = ()
    directory: str = "."
    # The text of a `file.py:function` target, for workers that do not have the file.
    source: bytes | None = None
    # The interpreter to call it in, if not ours.
    python: str | None = None


@dataclass(frozen=True)
class Plan:
    setup: Setup
    seed: int
    seconds: float = math.inf
    examples: int | None = None
    workers: int = 1
    tx: tuple[str, ...] = ()
    max_findings: int | None = None
    out: Path | None = None
    corpus: tuple[CorpusFile, ...] = ()
    # Findings that are already in `out`, to try first.
    earlier: tuple[Finding, ...] = ()
    only: tuple[str, ...] = ()
    target: Target | None = None
    against: Target | None = None
    property: Target | None = None
    # What `--inputs` names, and the values of each `--arg`.
    supplier: Target | None = None
    args: Mapping[str, Values] = field(default_factory=dict)
    space: Selection = field(default_factory=Selection)
    # How the kind was worked out, where the user gave none.
    kind_note: str = ""
    # What was noticed while planning, for the report.
    notes: tuple[str, ...] = ()
    baseline: tuple[Finding, ...] | None = None
    inputs: tuple[str, ...] | None = None
    # Only the benchmarks switch this off, to measure what following the target's code adds.
    guided: bool = True


@dataclass(frozen=True)
class Progress:
    """What a worker has counted since it last said, and the position to resume it from."""

    counts: Counter[tuple[str, ...]]
    position: int


@dataclass(frozen=True)
class Refutation:
    claim: str
    counterexample: tuple[str, ...]


@dataclass(frozen=True)
class ClaimsOnTrial:
    """The claims on trial, before any has been tried."""

    claims: tuple[Claim, ...]


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Caution:
    """A warning for the report."""

    text: str


@dataclass(frozen=True, order=True)
class DeclinedInput:
    """A worker's plainest input so far, of those declined with these words. The least is shown."""

    is_odd: bool
    rank: tuple[int, int, int, int, int, int, str]
    length: int
    text: str
    words: tuple[str, ...]


@dataclass(frozen=True)
class Reached:
    """More of one of the target's files has run."""

    file: str
    # Sent the first time only.
    text: str
    # The first line and the name of each.
    functions: frozenset[tuple[int, str]]
    lines: frozenset[int]
    # Whether it is the file of the target itself, and not of something that it calls.
    is_targets: bool


@dataclass(frozen=True)
class Abort:
    message: str
    users_mistake: bool


Entry = Progress | Refutation | ClaimsOnTrial | Note | Caution | DeclinedInput | Reached
Event = Entry | Finding | Abort


@dataclass
class Shard:
    """One worker's share of a plan, and its line back to the campaign."""

    plan: Plan
    index: int
    shards: int
    send: Callable[[Event], None]
    stopped: Callable[[], bool]
    # For a worker that replaces a lost one: where that was, and what it had used.
    position: int = 0
    examples_done: int = 0
    seconds_used: float = 0.0
    _counts: Counter[tuple[str, ...]] = field(default_factory=Counter)
    _deadline: float = math.inf
    _last_sent: float = 0.0

    def start_clock(self) -> None:
        self._deadline = time.monotonic() + self.plan.seconds - self.seconds_used

    @property
    def examples_left(self) -> float:
        if self.plan.examples is None:
            return math.inf
        return len(range(self.index, self.plan.examples, self.shards)) - self.examples_done

    def is_over(self) -> bool:
        return self.examples_left <= 0 or self.stopped() or time.monotonic() > self._deadline

    def shrinking_limit(self) -> Callable[[], bool]:
        """Whether a shrink that starts now must end."""
        end = max(self._deadline, time.monotonic()) + SHRINKING_GRACE_SECONDS
        return lambda: self.stopped() or time.monotonic() > end

    def count(self, *key: str, by: int = 1) -> None:
        self._counts[key] += by

    def count_example(self, outcome: str) -> None:
        self.count("outcome", outcome)
        self.examples_done += 1
        if time.monotonic() > self._last_sent + _PROGRESS_SECONDS:
            self.flush()

    def flush(self) -> None:
        counts, self._counts = self._counts, Counter()
        self.send(Progress(counts, self.position))
        self._last_sent = time.monotonic()
