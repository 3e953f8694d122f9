"""What `demfuzz run` learnt of the paper's claims and of the oracles, as plain text."""

from __future__ import annotations

from ..records import Claim, Report
from .terminal import side_by_side
from .text import counted, cut, wrapped

# The place of a claim that is about our verdicts, and not from the paper.
LAW = "A law of the verdicts"
# Up to this many, as under `--only`, are shown with their counterexamples.
_FEW_CLAIMS = 4
_SHOWN_NAMES = 10
_MIN_WIDTH = 100


def claim_remark(claim: Claim) -> str:
    if claim.status == "refuted":
        return "as expected" if claim.expected == "refuted" else "UNEXPECTED"
    return "known to be false; search longer" if claim.expected == "refuted" else ""


def grouped(claims: list[Claim]) -> dict[str, list[Claim]]:
    """The claims under what their trial shows. Every group is there, empty or not."""
    groups: dict[str, list[Claim]] = {
        name: [] for name in ("unexpected", "wrong", "premise", "held", "unsettled")
    }
    for claim in claims:
        if claim.status == "refuted" and claim.expected != "refuted":
            name = "unexpected"
        elif claim.status != claim.expected:
            name = "unsettled"
        elif claim.status == "held":
            name = "held"
        else:
            # The paper has the premise; such a claim only shows that it is needed.
            name = "premise" if "premise dropped" in claim.place else "wrong"
        groups[name].append(claim)
    return groups


def oracles_sentence(report: Report) -> str:
    if not report.setup.is_trial or not report.agreement:
        return ""
    agree = sum(cell.agree for cell in report.agreement)
    disagree = sum(cell.disagree for cell in report.agreement)
    outcome = f"{disagree:,} disagreed" if disagree else "all agreed"
    oracles = {name for cell in report.agreement for name in cell.oracles}
    return (
        f"{counted(len(oracles), 'oracle')} were held against one another: "
        f"of {counted(agree + disagree, 'pair')} of verdicts, {outcome}."
    )


def digest(report: Report, width: int) -> list[str]:
    """Sections that fit on a screen."""
    if len(report.claims) <= _FEW_CLAIMS:
        return [table(report.claims, width), oracles_sentence(report)]
    groups, width = grouped(report.claims), max(width, _MIN_WIDTH)
    lines = [oracles_sentence(report)]
    if laws := [claim for claim in groups["held"] if claim.place == LAW]:
        cases = counted(sum(law.examples for law in laws), "case")
        lines.append(f"{counted(len(laws), 'law')} of the verdicts held, on {cases}.")
    if held := [claim for claim in groups["held"] if claim.place != LAW]:
        examples = sum(claim.examples for claim in held)
        head = f"{counted(len(held), 'claim')} held, on {counted(examples, 'example')}"
        lines += wrapped(f"{head}: {_names(held)}.", width, "", "  ")
    if premises := groups["premise"]:
        lines.append(f"{counted(len(premises), 'premise')} proved needed, by a counterexample.")
    if unsettled := groups["unsettled"]:
        lines.append(f"{counted(len(unsettled), 'claim')} stayed unsettled; give a longer --time.")
    if unexpected := groups["unexpected"]:
        lines += wrapped(f"Refuted UNEXPECTEDLY: {_names(unexpected)}.", width, "", "  ")
    return ["\n".join(filter(None, lines)), _wrong(groups["wrong"], width)]


def _names(claims: list[Claim]) -> str:
    return cut([claim.name for claim in claims], _SHOWN_NAMES)


def _wrong(claims: list[Claim], width: int) -> str:
    if not claims:
        return ""
    lines = ["What the paper gets wrong, if read to the letter. Each was refuted, as expected:"]
    for claim in claims:
        statement = claim.statement.replace("`", "'")
        lines += wrapped(f"{claim.name}: {statement}", width, "  ", "      ")
    lines.append(f"For a counterexample: demfuzz run --only {claims[0].name}; or --verbose.")
    return "\n".join(lines)


def table(claims: list[Claim], width: int) -> str:
    if not claims:
        return ""
    pad = max(len(claim.name) for claim in claims)
    lines = [f"{'claim':<{pad + 2}}  {'status':<13}  examples"]
    for claim in claims:
        row = f"  {claim.name:<{pad}}  {claim.status:<13}  {claim.examples:>8,}"
        lines.append(f"{row}  {claim_remark(claim)}".rstrip())
        titled = list(zip("abcd", claim.counterexample or (), strict=False))
        lines += [f"      {line}" for line in side_by_side(titled, width - 6)[len(titled) == 1 :]]
    return "\n".join(lines)
