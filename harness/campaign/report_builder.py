"""Adding up the workers' events into a report."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import combinations

from ...reports.causes import explains, in_order, is_same_form, simplicity
from ...reports.folder import ReportFolder
from ...reports.records import (
    Agreement,
    Claim,
    CorpusUse,
    Finding,
    Report,
    Status,
    installed_versions,
)
from ..fuzzing.acceptance.reasons import commonest
from ..kinds import KINDS, kind_of
from ..plan import Caution, ClaimsOnTrial, DeclinedInput, Entry, Note, Plan, Progress, Reached
from .grouping import grouped
from .idle_arguments import idle_arguments, on_the_grid
from .reach import Reach
from .warnings import cautions

_OUTCOMES = ("passed", "failed", "declined", "undecided")


class ReportBuilder:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.folder = None if plan.out is None else ReportFolder(plan.out)
        self._versions = installed_versions()
        self._counts: Counter[tuple[str, ...]] = Counter()
        self._claims: tuple[Claim, ...] = ()
        self._counterexamples: dict[str, tuple[str, ...]] = {}
        self._notes = dict.fromkeys(plan.notes)
        self._warnings: set[str] = set()
        self._declined: dict[tuple[str, ...], DeclinedInput] = {}
        self._reach = Reach()
        self._forms: list[Finding] = []
        self.findings: list[Finding] = []

    @property
    def examples(self) -> int:
        return sum(self._counts["outcome", outcome] for outcome in _OUTCOMES)

    @property
    def is_full(self) -> bool:
        limit = self._plan.max_findings
        return limit is not None and sum(not finding.known for finding in self.findings) >= limit

    def enter(self, event: Entry) -> None:
        if isinstance(event, Progress):
            self._counts.update(event.counts)
        elif isinstance(event, ClaimsOnTrial):
            self._claims = event.claims
        elif isinstance(event, Note):
            self._notes[event.text] = None
        elif isinstance(event, Caution):
            self._warnings.add(event.text)
        elif isinstance(event, DeclinedInput):
            self._declined[event.words] = min(self._declined.get(event.words, event), event)
        elif isinstance(event, Reached):
            self._reach.add(event)
        else:
            both = (
                self._counterexamples.get(event.claim, event.counterexample),
                event.counterexample,
            )
            self._counterexamples[event.claim] = min(both, key=lambda t: (len("".join(t)), t))

    def add(self, finding: Finding) -> bool:
        """Keep the simplest input for each form of a bug. Say whether the bug is new."""
        finding = replace(finding, versions=self._versions)
        # A new finding never merges into a known one here: the worker has compared it already.
        covers = is_same_form if self._plan.target else explains
        rivals = [
            old
            for old in self._forms
            if old.id == finding.id
            or (
                not old.known
                and not finding.known
                and (covers(old, finding) or covers(finding, old))
            )
        ]
        if (self.is_full and not finding.known) or any(
            simplicity(old) <= simplicity(finding) for old in rivals
        ):
            return False
        self._forms = [old for old in self._forms if old not in rivals] + [finding]
        before = self.findings
        self.findings = grouped(self._forms) if self._plan.target else self._forms
        if self.folder is not None:
            self._save(self.folder, before)
        return len(self.findings) > len(before)

    def _save(self, folder: ReportFolder, before: list[Finding]) -> None:
        """Bring the folder up to date. A finding goes only once its successor is there."""
        old = {finding.id: finding for finding in before}
        for finding in self.findings:
            if (earlier := old.pop(finding.id, None)) != finding:
                if earlier is not None:
                    folder.withdraw(earlier)
                kind = KINDS.get(finding.setup.kind)
                folder.save(finding, kind.takes.suffix if kind else ".dem")
        for finding in old.values():
            folder.withdraw(finding)

    def report(self, *, seconds: float, workers: int, interrupted: bool) -> Report:
        plan, counts = self._plan, self._counts
        oracles = sorted({key[1] for key in counts if key[0] == "verdict"})
        agreement = [
            Agreement(pair, counts[("agree", *pair)], counts[("disagree", *pair)])
            for pair in combinations(oracles, 2)
        ]
        coverage, source = self._reach.summary()
        report = Report(
            seed=plan.seed,
            examples=self.examples,
            findings=in_order(self.findings),
            claims=[self._tried(claim) for claim in self._claims],
            corpus=[CorpusUse(file.name, counts["corpus", file.name]) for file in plan.corpus],
            setup=plan.setup,
            seconds=round(seconds, 3),
            workers=workers,
            interrupted=interrupted,
            outcomes={outcome: counts["outcome", outcome] for outcome in _OUTCOMES},
            verdicts={oracle: self._under("verdict", oracle) for oracle in oracles},
            agreement=[cell for cell in agreement if cell.agree or cell.disagree],
            generated=dict(
                sorted((dict.fromkeys(plan.space.features, 0) | self._under("generated")).items())
            ),
            notes=sorted([*self._notes, *self._on_tracing(bool(coverage.get("unreached")))]),
            undecided=commonest({key[1:]: n for key, n in counts.items() if key[0] == "undecided"}),
            declined=commonest(
                {key[1:]: n for key, n in counts.items() if key[0] == "declined"},
                {words: row.text for words, row in self._declined.items()},
            ),
            coverage=coverage,
            source=source,
            warnings=sorted(self._warnings),
            time_spent=self._time_spent(),
            versions=self._versions,
        )
        # Inputs that the user chose, or a search that was cut short, were not meant to show much.
        if plan.target and plan.inputs is None and self.examples and not self.is_full:
            report = kind_of(plan.setup).concluded(report)
            report.warnings.extend(cautions(report, self._under("allowed")))
            report.warnings.extend(idle_arguments([key[1:] for key in counts if key[0] == "call"]))
            report.notes[:0] = [on_the_grid(int(n), self.examples) for n in self._under("grid")]
        return report

    def _time_spent(self) -> dict[str, float]:
        is_by_the_clock = self._plan.examples is None or self._counts["dear",]
        spent = self._under("microseconds") if is_by_the_clock else {}
        return {on: round(microseconds / 1e6, 2) for on, microseconds in spent.items()}

    def _on_tracing(self, has_unreached: bool) -> list[str]:
        traced = self._counts["traced",]
        if not has_unreached or traced >= self.examples:
            return []
        return [
            f"lines were followed to the end in {traced:,} of {self.examples:,} calls; "
            "one that is listed as never run may have run in another"
        ]

    def _under(self, *prefix: str) -> dict[str, int]:
        return {key[-1]: n for key, n in sorted(self._counts.items()) if key[:-1] == prefix}

    def _tried(self, claim: Claim) -> Claim:
        examples = self._counts["claim", claim.name]
        counterexample = self._counterexamples.get(claim.name)
        status: Status = (
            "refuted" if counterexample is not None else "held" if examples else "not_exercised"
        )
        cases = self._under("case", claim.name)
        return replace(
            claim, status=status, examples=examples, cases=cases, counterexample=counterexample
        )
