"""Ways to make a model simpler that keep its odds, where taking a line out would lose them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import permutations

from ...terms.instructions import xor_fold
from ...terms.text.syntax import Program, Statement
from ..dem.moves import flattened, renumbered
from ..dem.words import is_error

_FEW = 10


def _odd_words(*errors: Statement) -> tuple[str, ...]:
    counts = Counter(word for error in errors for word in error.targets if word != "^")
    odd = (word for word, count in counts.items() if count % 2)
    return tuple(sorted(odd, key=lambda word: (word[0], int(word[1:]))))


def _detectors(error: Statement) -> tuple[str, ...]:
    return tuple(word for word in _odd_words(error) if word[0] == "D")


def contracted(program: Program) -> Iterator[Program]:
    """Two errors that meet at a detector, as one."""
    errors = [at for at, line in enumerate(program) if is_error(line)]
    for i, j in permutations(errors, 2) if len(errors) <= _FEW else ():
        if set(_detectors(program[i])) & set(_detectors(program[j])):
            joined = program[i]._replace(targets=_odd_words(program[i], program[j]))
            yield tuple(joined if at == i else line for at, line in enumerate(program) if at != j)


def _plain(program: Program) -> Program | None:
    """Flat, with no `^`, no tag and no duplicate."""
    chances: dict[tuple[str, ...], float] = {}
    for error in filter(is_error, flattened(program) or ()):
        words = _odd_words(error)
        chances[words] = float(xor_fold(chances.get(words, 0.0), error.args[0]))
    lines = (Statement("error", (float(f"{p:.3g}"),), w) for w, p in chances.items() if w)
    return renumbered(tuple(lines)) or None


def _with_a_detour(program: Program, *, of_the_likelier: bool) -> Program | None:
    """With one of two parallel errors led through a new detector, if that is not what matters."""
    plain = _plain(program) or ()
    for one, other in permutations(plain, 2) if len(plain) <= _FEW else ():
        if _detectors(one) == _detectors(other) != () and one.args >= other.args:
            long, short = (one, other) if of_the_likelier else (other, one)
            new = f"D{len({word for error in plain for word in _detectors(error)})}"
            detour = long._replace(targets=_odd_words(long, Statement("error", (), (new,))))
            rarer = short._replace(args=(1e-5,)) if of_the_likelier else short
            lines = ({long: detour, short: rarer}.get(line, line) for line in plain)
            return (*lines, Statement("error", (0.25,), (new,)))
    return None


EXPANSIONS = (
    _plain,
    partial(_with_a_detour, of_the_likelier=False),
    partial(_with_a_detour, of_the_likelier=True),
)
