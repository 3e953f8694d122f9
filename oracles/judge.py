"""One verdict on two sides, from the comparisons that the options ask for."""

from __future__ import annotations

from dataclasses import replace

from ..terms.errors import require_known
from ..terms.model import Side
from ..terms.options import each
from .comparisons import COMPARISONS, Comparison
from .comparisons.pair import Pair
from .criteria import CheckOptions, Criteria
from .methods import METHODS
from .verdict import Result

# The names that each option takes.
CHOICES = {
    "method": list(METHODS),
    **{
        option: [row.name for row in COMPARISONS if row.option == option]
        for option in ("also", "ignore", "match")
    },
}


def require_valid(options: Criteria) -> None:
    for option, known in CHOICES.items():
        require_known(option, map(str, each(option, getattr(options, option, None))), known)


def judge(a: Side, b: Side, options: CheckOptions, *, explain: bool = True) -> Result:
    """The first difference; or else the first doubt; or else the first agreement."""
    pair = Pair(a, b, options, explain)
    verdict: Result | None = None
    for comparison in COMPARISONS:
        outcome = comparison.compare(pair) if _is_asked(comparison, options) else pair
        if isinstance(outcome, Pair):
            pair = outcome
        elif verdict is None:
            verdict = outcome
        elif outcome.verdict == "different" or (verdict and not outcome):
            verdict = replace(outcome, method=verdict.method)
        if verdict is not None and (verdict.verdict == "different" or comparison.option == "match"):
            break
    assert verdict is not None
    return verdict


def _is_asked(comparison: Comparison, options: CheckOptions) -> bool:
    option = comparison.option
    if option == "always":
        return True
    return (comparison.name in each(option, getattr(options, option))) != (option == "ignore")
