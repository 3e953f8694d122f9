"""From the statements of a `.dem` to a term. Accepts what Stim accepts, and names what not."""

from fractions import Fraction
from functools import lru_cache

from ..budget import heeding
from ..errors import LineError, quoted
from ..grammar import Item, Repeat, Term
from ..instructions import MAX_INDEX, MAX_OBSERVABLE, Coordinates, Declaration, Error, moved, placed
from ..limits import MAX_COSTLY_AXES
from .syntax import Program, Statement, number_text, parse

# Every shift and block costs work on every axis so far. Real models have three to six.
# Axes past the usual number count toward a limit, as do the fractional ones that a block moves.
_USUAL_AXES = 16


def read_term(text: str) -> Term:
    return term_of(parse(text))


@lru_cache(maxsize=64)
def generated_term(program: Program) -> Term:
    """For a campaign's small inputs, which are read to be classified and again to be judged."""
    return term_of(program)


def term_of(program: Program) -> Term:
    return _scope(program, 0, (), [MAX_COSTLY_AXES])[0]


def _scope(
    program: Program, offset: int, origin: Coordinates, axes_left: list[int]
) -> tuple[Term, int, Coordinates]:
    """Read one scope from the given offsets; return it with the offsets that it reaches."""
    items: list[Item] = []
    for statement in heeding(program):
        name = statement.name.lower()
        if (statement.body is not None) != (name == "repeat"):
            cause = "repeat needs a '{' on its line" if name == "repeat" else "unexpected '{'"
            raise LineError(statement.line, cause)
        if name == "error":
            items.append(_error(statement, offset))
        elif name in ("detector", "logical_observable"):
            items.append(_declaration(statement, name == "detector", offset, origin))
        elif name == "shift_detectors":
            offset += _whole_number(_only_target(statement), MAX_INDEX, statement)
            origin = moved(origin, _exact(statement.args))
            _count_axes(origin, axes_left, statement)
        elif statement.body is not None:
            _refuse_arguments(statement)
            count = _whole_number(_only_target(statement), MAX_INDEX, statement)
            body, end, end_origin = _scope(statement.body, offset, origin, axes_left)
            if end_origin is not origin:
                axes_left[0] -= sum(isinstance(axis, Fraction) for axis in end_origin)
            _count_axes(end_origin, axes_left, statement)
            step = (0,) * len(origin) if end_origin is origin else moved(end_origin, origin, -1)
            block = Repeat(count, body, end - offset, step, statement.tag)
            items.append(block)
            offset += count * block.shift
            origin = origin if end_origin is origin else moved(origin, step, count)
        else:
            raise LineError(
                statement.line,
                f"{quoted(statement.name)} is not an instruction of a detector error model",
            )
    return Term(tuple(items)), offset, origin


def _count_axes(origin: Coordinates, axes_left: list[int], statement: Statement) -> None:
    axes_left[0] -= max(len(origin) - _USUAL_AXES, 0)
    if axes_left[0] < 0:
        cause = f"coordinates are shifted on {len(origin):,} axes, which is past the limit"
        raise LineError(statement.line, f"{cause} for this many shifts and blocks")


def _error(statement: Statement, offset: int) -> Error:
    if len(statement.args) != 1:
        hint = " (a decimal comma? write a point)" if len(statement.args) == 2 else ""
        raise LineError(
            statement.line, f"error takes one probability, not {len(statement.args)}{hint}"
        )
    if not 0 <= (p := statement.args[0]) <= 1:
        raise LineError(statement.line, f"probability {number_text(p)} is outside [0, 1]")
    targets: list[int] = []
    cuts: list[int] = []
    for word in statement.targets:
        if word == "^":
            cuts.append(len(targets))
        else:
            targets.append(_target(word, offset, statement))
    if cuts and len({0, *cuts, len(targets)}) != len(cuts) + 2:
        raise LineError(statement.line, "a separator '^' needs a target on each side")
    return Error(abs(p), tuple(targets), tuple(cuts), statement.tag, statement.line)


def _declaration(
    statement: Statement, of_detector: bool, offset: int, origin: Coordinates
) -> Declaration:
    target = _target(_only_target(statement), offset, statement)
    if (target >= 0) != of_detector:
        example = "D0" if of_detector else "L0"
        raise LineError(statement.line, f"{statement.name} takes a target such as {example}")
    if not of_detector:
        _refuse_arguments(statement)
    return Declaration(target, placed(_exact(statement.args), origin), statement.tag)


def _target(word: str, offset: int, statement: Statement) -> int:
    if word[1:].isdigit():
        if word[0] in "Dd":
            return offset + _whole_number(word[1:], MAX_INDEX, statement)
        if word[0] in "Ll":
            return ~_whole_number(word[1:], MAX_OBSERVABLE, statement)
    hint = "; put '}' on a line of its own" if "}" in word else ""
    raise LineError(statement.line, f"{quoted(word)} is not a target such as D0 or L0{hint}")


def _whole_number(digits: str, limit: int, statement: Statement) -> int:
    if not digits.isdigit():
        raise LineError(statement.line, f"{quoted(digits)} is not a whole number")
    # Twenty digits are past every limit, and int() refuses a very long string.
    if (value := int(digits.lstrip("0")[:20] or "0")) > limit:
        raise LineError(
            statement.line, f"index or count {quoted(digits)} is out of range (0 to {limit})"
        )
    return value


def _only_target(statement: Statement) -> str:
    if len(statement.targets) != 1:
        raise LineError(
            statement.line, f"{statement.name} takes one target, not {len(statement.targets)}"
        )
    return statement.targets[0]


def _refuse_arguments(statement: Statement) -> None:
    if statement.args:
        raise LineError(statement.line, f"{statement.name} takes no arguments in parentheses")


def _exact(values: tuple[float, ...]) -> Coordinates:
    return tuple([int(value) if value % 1 == 0 else Fraction(value) for value in values])
