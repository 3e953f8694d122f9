"""Stim's model of a noisy code circuit: whole or decomposed, folded or flat."""

from __future__ import annotations

from functools import cache, partial

from ....terms.text.syntax import Program, Statement, parse, render, rewritten, walk
from ...dice import Dice
from ...shapes import Features, Shape, Source
from ..features import unrolled_targets
from ..moves import flattened, renumbered
from ..words import components, is_error, with_components


@cache
def _circuit_features() -> Features:
    from ...circuit import CIRCUIT

    return CIRCUIT.allowed((), ("disjoint-noise", "I_ERROR", "II_ERROR"))


def _build(size: int, dice: Dice, allowed: Features) -> Program | None:
    import stim

    from ...circuit.shapes.code import CODE

    for _ in range(8):
        text = render(CODE.sources[size].build(dice, _circuit_features() - {"tags"}) or ())
        if "_ERROR" in text or "DEPOLARIZE" in text:
            break
    decomposed = "separator" in allowed and dice.chance(0.6)
    try:
        model = stim.Circuit(text).detector_error_model(
            decompose_errors=decomposed, ignore_decomposition_failures=True
        )
    except ValueError:  # an error has too many symptoms to decompose
        return None
    program = parse(str(model if allowed >= {"repeat", "shift"} else model.flattened()))
    if "long-probability" not in allowed or dice.chance(0.2):
        program = rewritten(program, _rounded)
    if "unsorted-targets" in allowed and dice.chance(0.15):
        program = rewritten(program, partial(_shuffled, dice))
    return program if model.num_errors and _holds(program) else None


def _shuffled(dice: Dice, statement: Statement) -> list[Statement]:
    if not is_error(statement):
        return [statement]
    return [with_components(statement, map(dice.shuffled, components(statement)))]


def _rounded(statement: Statement) -> list[Statement]:
    if statement.name != "error":
        return [statement]
    return [statement._replace(args=(float(f"{statement.args[0]:.3g}"),))]


def _holds(program: Program) -> bool:
    """What is left of a code's model when it is small: placed detectors, and an observable."""
    if not any(word[0] == "L" for s in walk(program) if s.body is None for word in s.targets):
        return False
    flipped: set[int] = set()
    placed: set[int] = set()
    for statement, parts in unrolled_targets(program) or ():
        named = placed if statement.name == "detector" and statement.args else flipped
        named.update(*parts)
    return bool(placed) and flipped <= placed == set(range(len(placed)))


def _mended(program: Program) -> Program | None:
    if (flat := flattened(program, placed=True)) is None:
        return None
    used = {word for statement in flat if statement.name == "error" for word in statement.targets}
    flat = renumbered(
        tuple(s for s in flat if s.name != "detector" or (s.args and s.targets[0] in used))
    )
    named = {word for statement in flat for word in statement.targets}
    unplaced = named.difference(s.targets[0] for s in flat if s.name == "detector")
    lines = [
        Statement("detector", (float(w[1:]), -1.0), (w,)) for w in sorted(unplaced) if w[0] == "D"
    ]
    if not any(word[0] == "L" for word in named):
        lines.append(Statement("logical_observable", (), ("L0",)))
    return (*flat, *lines)


_NEEDS = frozenset({"detector-declaration", "coordinates"})
_WIDE = _NEEDS | {"large-index", "many-errors"}
CODE = Shape(
    (
        Source("small codes", partial(_build, 0), 1.2, _NEEDS),
        Source("codes", partial(_build, 1), 0.15, _WIDE),
        Source("large codes", partial(_build, 2), 0.02, _WIDE, large=True),
    ),
    _holds,
    _mended,
    _NEEDS,
)
