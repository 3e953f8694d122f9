"""Edits that change the order of lines, results and detectors, which may or may not matter."""

from __future__ import annotations

from functools import reduce
from itertools import groupby, pairwise

from ...terms.gates import READOUTS
from ...terms.targets import lookback, result_words
from ...terms.text.circuits import all_qubits, applications, records_made, renamed_qubits
from ...terms.text.syntax import Program, Statement, rewritten, walk
from ..dice import Dice
from ..edits.edit import Edit, Preserves, ProgramEdit
from ..edits.lookbacks import looking_back, mended
from ..edits.places import cuts, in_some_scope


def _lines_swapped(dice: Dice, program: Program) -> Program:
    """Lookbacks are mended to the end of the scope. Those from outside a loop then miss."""

    def swapped(scope: Program) -> Program:
        if not (places := [(a, b, c) for (a, b), (_, c) in pairwise(pairwise(cuts(scope)))]):
            return scope
        measuring = [p for p in places if records_made(scope[p[0]]) and records_made(scope[p[1]])]
        start, middle, end = dice.pick(measuring if measuring and dice.chance(0.7) else places)
        first, second = scope[start:middle], scope[middle:end]
        m, n = sum(map(records_made, first)), sum(map(records_made, second))
        return (
            scope[:start]
            + mended(second, lambda k: k - m if k > m else None)
            + mended(first, lambda k: k + n)
            + mended(scope[end:], lambda k: k + m if k <= n else k - n if k <= m + n else k)
        )

    return in_some_scope(dice, program, swapped)


def _lines_reversed(dice: Dice, program: Program) -> Program:
    """The results of one line, or of each line in a scope."""

    def reversed_at(scope: Program, at: int) -> Program:
        count = records_made(scope[at])
        rest = mended(scope[at + 1 :], lambda k: count + 1 - k if k <= count else k)
        return (*scope[:at], _backwards(scope[at]), *rest)

    def change(scope: Program) -> Program:
        places = [at for at, s in enumerate(scope) if s.body is None and records_made(s) > 1]
        # From the end, since mending may peel a loop and so move what follows.
        return reduce(
            reversed_at, places[::-1] if dice.chance(0.6) else dice.sample(places, 1), scope
        )

    return in_some_scope(dice, program, change)


def _backwards(line: Statement) -> Statement:
    return line._replace(targets=sum(reversed(applications(line)), ()))


def _results_reversed(dice: Dice, program: Program) -> Program | None:
    """In every line, loops included, where each makes the same number of results."""
    widths = {records_made(s) for s in walk(program) if s.body is None} - {0}
    if len(widths) != 1:
        return None
    width, is_mended = widths.pop(), dice.chance(0.8)

    def moved(back: int) -> int:
        line, place = divmod(back - 1, width)
        return line * width + width - place if is_mended else back

    def change(statement: Statement) -> Program:
        if not records_made(statement):
            return looking_back(statement, moved)
        return (_backwards(statement),)

    return rewritten(program, change)


def _measured_elsewhere(dice: Dice, program: Program) -> Program | None:
    """The same things measured on other qubits, so that only a search can pair the results."""
    if len(qubits := dice.sample(all_qubits(program), 2)) < 2:
        return None
    swap, other = Statement("SWAP", (), tuple(map(str, qubits))), dict(pairwise(qubits * 2))
    return rewritten(
        program, lambda s: [swap, renamed_qubits(s, other), swap] if records_made(s) else [s]
    )


def _detectors_reversed(dice: Dice, program: Program) -> Program:
    def change(scope: Program) -> Program:
        runs = groupby(scope, key=lambda statement: statement.name == "DETECTOR")
        return tuple(s for is_detector, run in runs for s in [*run][:: -1 if is_detector else 1])

    return in_some_scope(dice, program, change)


def _detector_added(dice: Dice, program: Program) -> Program:
    """Onto a later detector or observable of its scope, which keeps the span."""

    def change(scope: Program) -> Program:
        places = [at for at, statement in enumerate(scope) if statement.name in READOUTS]
        both = [(i, j) for i in places for j in places if i < j and scope[i].name == "DETECTOR"]
        if not both:
            return scope
        source, at = dice.pick(both)
        since = sum(map(records_made, scope[source:at]))
        words = result_words(lookback(word) + since for word in scope[source].targets)
        return (
            *scope[:at],
            scope[at]._replace(targets=scope[at].targets + words),
            *scope[at + 1 :],
        )

    return in_some_scope(dice, program, change)


REORDERINGS: tuple[ProgramEdit, ...] = (
    Edit("swap lines", Preserves.NOTHING, _lines_swapped),
    Edit("reverse lines", Preserves.NOTHING, _lines_reversed),
    Edit("reverse results", Preserves.NOTHING, _results_reversed),
    Edit("measure elsewhere", Preserves.NOTHING, _measured_elsewhere),
    Edit("reverse detectors", Preserves.NOTHING, _detectors_reversed),
    Edit("sum detectors", Preserves.NOTHING, _detector_added),
)
