"""Whether a difference comes of printing six digits, and which flags then accept it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from ...terms.errors import InputError
from ...terms.instructions import Error
from ...terms.model import Model, Side
from ...terms.structure import map_errors
from ...terms.text.syntax import Statement, rewritten
from ..pair import Pair
from ..verdict import Reason, Result

_RTOL = 1e-5
# Near p = 1 six digits are six decimals, and what is left once flips cancel is off by that much.
_ATOLS = (0.0, 1e-6, 1e-5, 1e-4, 1e-3)
_MAX_GAP = 1e-3
# Each try costs what the verdict did, so only small sides get them.
_MAX_CHARACTERS = 100_000
# Only longer numbers are rounded, and no tolerance covers a p near 1 in a long loop.
_IN_A_CAMPAIGN = "--rtol 1e-05 --atol 1e-06 --without long-probability"
_SIX_DIGITS = "Six printed digits, which is all that str() keeps of a circuit, explain this"


@dataclass(frozen=True)
class LostInPrinting(Reason):
    """A difference that six digits account for. A note names the flags that accept it."""

    difference: Reason | str

    def __str__(self) -> str:
        return str(self.difference)


def with_rounding(result: Result, pair: Pair, verdict: Callable[[Pair], Result]) -> Result:
    gaps = [abs(d.a - d.b) for d in result.differences]
    gaps += [abs(result.parity.a - result.parity.b)] if result.parity else []
    is_small = len(pair.a.text) + len(pair.b.text) <= _MAX_CHARACTERS
    if not (is_small and gaps and max(gaps) <= _MAX_GAP) or result.method == "sampling":
        return result
    quiet, options = replace(pair, explain=False), pair.options
    with suppress(InputError):
        a, b = _printed(pair.a), _printed(pair.b)
        # One side must have been printed, and the other not. A pass prints its output.
        is_printed = b is pair.b if pair.fuzzing else a is pair.a or b is pair.b
        if not is_printed or (a is pair.a and b is pair.b) or not verdict(replace(quiet, a=a, b=b)):
            return result
        for atol in _ATOLS:
            looser = replace(options, rtol=max(options.rtol, _RTOL), atol=max(options.atol, atol))
            if verdict(replace(quiet, options=looser)):
                flags = f"--rtol {looser.rtol:g}" + f" --atol {looser.atol:g}" * bool(looser.atol)
                advice = (
                    f"for such a pass use {_IN_A_CAMPAIGN}"
                    if pair.fuzzing
                    else f"{flags} accepts it"
                )
                rtol = None if atol else result.accepting_rtol or looser.rtol
                notes = f"{_SIX_DIGITS}; {advice}.", *result.notes
                why = LostInPrinting(result.why)
                return replace(result, why=why, accepting_rtol=rtol, notes=notes)
    return result


def _six_digits(p: float) -> float:
    return float(f"{p:.6g}")


def _printed(side: Side) -> Side:
    """The side with its probabilities rounded; the very same object if none changes."""
    if isinstance(side, Model):
        term = map_errors(
            side.term, lambda e: Error(_six_digits(float(e.p)), e.targets, e.cuts, e.tag)
        )
        return side if term == side.term else Model(term, side.name)
    from ...terms.gates import ANNOTATIONS

    def rounded(s: Statement) -> list[Statement]:
        return [s if s.name in ANNOTATIONS else s._replace(args=tuple(map(_six_digits, s.args)))]

    program = rewritten(side.program, rounded)
    return side if program == side.program else side.with_program(program)
