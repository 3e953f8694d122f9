"""The line syntax that Stim's model and circuit formats share: `name[tag](args) targets {`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ..budget import heed_limits
from ..errors import LineError, quoted
from ..limits import MAX_LINE_LENGTH, MAX_NESTING

MAX_NUMBER_LENGTH = 63  # Stim's own limit

_LINES_BETWEEN_LOOKS = 16
_SPACE = " \t\f\v"
_STATEMENT = re.compile(r"(\w+)(?:\[([^\]]*)\])?(?:\(([^)#]*)\))?([^#{]*)(\{?)", re.ASCII)
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_TAG = re.compile(r"(?:[^\\]|\\[nrBC])*+")


class Statement(NamedTuple):
    """One line, or a block with its body. The tag is kept as written, escapes and all."""

    name: str
    args: tuple[float, ...] = ()
    targets: tuple[str, ...] = ()
    tag: str = ""
    body: Program | None = None
    line: int = 0


Program = tuple[Statement, ...]


def repeat_count(block: Statement) -> int:
    return int(block.targets[0])


def walk(program: Program) -> Iterator[Statement]:
    for statement in program:
        yield statement
        if statement.body:
            yield from walk(statement.body)


def rewritten(program: Program, change: Callable[[Statement], Iterable[Statement]]) -> Program:
    """Replace every instruction, inside blocks too, by what `change` makes of it."""
    result: list[Statement] = []
    for statement in program:
        if statement.body is None:
            result += change(statement)
        else:
            result.append(statement._replace(body=rewritten(statement.body, change)))
    return tuple(result)


def without(program: Program, *names: str) -> Program:
    """The program less every instruction of these names."""
    return rewritten(program, lambda statement: () if statement.name in names else (statement,))


def parse(text: str) -> Program:
    return parse_lines(enumerate(text.split("\n"), 1))


def parse_lines(lines: Iterable[tuple[int, str]]) -> Program:
    """Parse numbered lines. What passes is safe to hand to Stim's own parsers."""
    current: list[Statement] = []
    opened: list[tuple[Statement, list[Statement]]] = []
    for number, line in lines:
        if not number % _LINES_BETWEEN_LOOKS:
            heed_limits()
        if len(line) > MAX_LINE_LENGTH:
            raise LineError(number, f"longer than the limit of {MAX_LINE_LENGTH:,} characters")
        at = 0
        while at < len(line) and line[at] != "#":
            if line[at] in _SPACE:
                at += 1
            elif line[at] == "}":
                if not opened:
                    raise LineError(number, "'}' closes no block")
                head, outer = opened.pop()
                outer.append(head._replace(body=tuple(current)))
                current, at = outer, at + 1
            else:
                statement, opens, at = _statement(line, at, number)
                if not opens:
                    current.append(statement)
                elif len(opened) == MAX_NESTING:
                    raise LineError(number, f"blocks nested deeper than the limit of {MAX_NESTING}")
                else:
                    opened.append((statement, current))
                    current = []
    if opened:
        raise LineError(opened[-1][0].line, "unclosed block: this '{' has no '}'")
    return tuple(current)


def _statement(line: str, at: int, number: int) -> tuple[Statement, bool, int]:
    match = _STATEMENT.match(line, at)
    if match is None:
        raise LineError(number, f"expected an instruction, found {quoted(line[at:])}")
    name, tag, args, rest, brace = match.groups()
    if rest and rest[0] not in " \t":
        raise LineError(number, _bad_start(rest, tag is None, args is None))
    if not (rest.isascii() and rest.replace("\t", "").isprintable()):
        stray = next(c for c in rest if c != "\t" and not " " <= c <= "~")
        raise LineError(number, f"unexpected character {stray!a} among the targets")
    if tag and not _TAG.fullmatch(tag):
        raise LineError(number, r"unknown escape in a tag; Stim knows \n, \r, \B and \C")
    if "*" in rest:
        rest = "*".join([factor.strip() for factor in rest.split("*")])
    try:
        numbers = () if args is None else parse_numbers(args)
    except ValueError as error:
        raise LineError(number, str(error)) from None
    statement = Statement(name, numbers, tuple(rest.split()), tag or "", None, number)
    return statement, bool(brace), match.end()


def _bad_start(rest: str, untagged: bool, argless: bool) -> str:
    if rest[0] == "[" and untagged and argless:
        return "unclosed tag: this '[' has no ']'"
    if rest[0] == "(" and argless:
        return "unclosed arguments: this '(' has no ')'"
    return f"expected a space before {quoted(rest)}"


@lru_cache(maxsize=1024)
def parse_numbers(args: str) -> tuple[float, ...]:
    numbers = []
    for word in args.split(","):
        word = word.strip(" \t") or "0"  # as Stim reads a missing argument
        if len(word) > MAX_NUMBER_LENGTH:
            raise ValueError(f"{quoted(word)} is longer than {MAX_NUMBER_LENGTH} characters")
        if not _NUMBER.fullmatch(word) or math.isinf(value := float(word)):
            raise ValueError(f"{quoted(word)} is not a finite number")
        numbers.append(value)
    return tuple(numbers)


def render(program: Program) -> str:
    """Write statements as text that reads back exactly. There is no final newline."""
    return "\n".join(_lines(program, ""))


def number_text(value: float) -> str:
    return repr(value).removesuffix(".0")


def _lines(program: Program, indent: str) -> Iterator[str]:
    for name, args, targets, tag, body, _ in program:
        head = f"{indent}{name}[{tag}]" if tag else indent + name
        if args:
            head += f"({', '.join(map(number_text, args))})"
        if body is None:
            yield " ".join((head, *targets))
        else:
            yield " ".join((head, *targets, "{"))
            yield from _lines(body, indent + "    ")
            yield indent + "}"
