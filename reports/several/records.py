"""These fields are `summary.json`; see docs/scan.md."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal

from ..records import Finding, Report, Results

# The property of a function that is held to no relation.
VALID_OUTPUT = "demfuzz:valid_output"
# That of one which writes text in a format of its own. It always holds.
ANY_OUTPUT = "operator:is_not"

PROJECT_FILE = "demfuzz.toml"


@dataclass(frozen=True)
class Doubt:
    """What a scan saw and would not call a bug. It fails nothing."""

    text: str
    input: str = ""
    output: str | None = None
    # The keys that would make it a check.
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class TargetResult(Results):
    target: str
    status: Literal["passed", "failed", "skipped"]
    # Why it was skipped, or what it was found to do. It completes a line that starts with the name.
    reason: str = ""
    # As the keys of a project file.
    options: dict[str, Any] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # Its own folder, as seen from the summary's.
    report: str | None = None
    # From a scan: why it was held to these options.
    evidence: str = ""
    doubt: Doubt | None = None
    examples: int = 0
    outcomes: dict[str, int] = field(default_factory=dict)
    seconds: float = 0.0
    warnings: list[str] = field(default_factory=list)

    @property
    def only_for_crashes(self) -> bool:
        is_plain = self.options.get("property") in (VALID_OUTPUT, ANY_OUTPUT)
        return is_plain and not self.options.get("same")


@dataclass(frozen=True, kw_only=True)
class Summary(Report):
    """The report of a scan or of a project file. Its findings and counts are those of all."""

    # The worst first.
    targets: list[TargetResult]
    # The packages, if it is a scan's.
    scanned: list[str] = field(default_factory=list)
    contained: bool = False

    def __post_init__(self) -> None:
        findings = [finding for target in self.targets for finding in target.findings]
        outcomes: Counter[str] = Counter()
        for target in self.targets:
            outcomes.update(target.outcomes)
        object.__setattr__(self, "findings", sorted(findings, key=lambda finding: finding.rank))
        object.__setattr__(self, "outcomes", dict(outcomes))

    def having(self, status: str) -> list[TargetResult]:
        return [target for target in self.targets if target.status == status]


def worst_first(targets: list[TargetResult]) -> list[TargetResult]:
    def rank(target: TargetResult) -> tuple[object, ...]:
        worst = min((finding.rank for finding in target.new_findings), default=0)
        status = ("failed", "passed", "skipped").index(target.status)
        return status, worst, target.doubt is None, not target.findings

    return sorted(targets, key=rank)
