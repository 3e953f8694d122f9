"""How many of the bugs a campaign finds.

A bug is found when one of the first five findings, in 40 s on two workers, passes on the fixed
release and has the bug's mark in its input. Where the flags accept the refusal that is the bug,
the first five reasons for declining stand for the findings, each by its smallest input. An open
bug has no release to pass on: a wrong output with its mark counts.
"""

import sys

from benchmarks.measure import table
from benchmarks.shipped.bugs import BUGS
from benchmarks.shipped.hunt import FIRST, SECONDS, WORKERS, Hunt

_HEADER = [
    *("Bug", "Source", "Releases", "Fault", "First try"),
    *("Now", "Input", "Examples", "CPU s", "Load"),
]
_SHOWN_CHARACTERS = 70
# A stray read of memory does not crash every time.
_TRIES = 3
# Each bug was measured once before anything was changed for it. That result stays as it was.
# The machine was busy then, so an idle one might have missed fewer.
MISSED_AT_FIRST = frozenset(
    {
        *("stim-351", "tqecd-33", "tsim-124", "ldpc-68", "stimcirq-paulis", "deltakit-tags"),
        *("tsim-103", "tsim-138-flip", "tsim-138-invert", "tsim-columns"),
    }
)


def shipped(folder, bugs=BUGS, seed=1, slack=1):
    hunts, outcomes, rows = {}, [], []
    for bug in bugs:
        if not any(bug.is_confirmed() for _ in range(_TRIES)):
            sys.exit(f"{bug.name}: its check does not tell the faulty release from the fixed one")
        if (key := (bug.faulty, bug.flags)) not in hunts:
            hunts[key] = Hunt(bug, folder / bug.name, seed, slack)
        outcomes.append(hunts[key].outcome(bug))
        rows.append(_row(bug, hunts[key], outcomes[-1]))
        print(bug.name, *rows[-1][5:], sep=" | ", file=sys.stderr, flush=True)
    table(f"Shipped bugs, {SECONDS} s each on {WORKERS} workers, seed {seed}", _HEADER, rows)
    print(
        f"\nFound {sum(bool(outcome.place) for outcome in outcomes)} of {len(bugs)}, and "
        f"{sum(bug.name not in MISSED_AT_FIRST for bug in bugs)} at first try. For "
        f"{sum(outcome.any_passes for outcome in outcomes)}, one of the first {FIRST} findings "
        "passes on the fixed release, with the bug's mark or without."
    )


def _row(bug, hunt, outcome):
    text = "; ".join(line.strip() for line in outcome.input.splitlines())
    text = text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"
    among = "reason" if bug.is_declined else "finding"
    return [
        bug.name,
        bug.source,
        f"{bug.faulty.package} {bug.faulty.version}, {bug.fixed.version if bug.fixed else 'open'}",
        bug.fault,
        "missed" if bug.name in MISSED_AT_FIRST else "found",
        f"{among} {outcome.place}" if outcome.place else "missed",
        text and f"`{text}`",
        f"{hunt.report.examples:,}",
        f"{hunt.cpu_seconds:.0f}",
        f"{hunt.load:.1f}",
    ]
