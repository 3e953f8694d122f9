"""A comparison's result, for a person and as JSON."""

from __future__ import annotations

from itertools import islice, zip_longest
from typing import Any

from ...oracles.explaining.rounding import LostInPrinting
from ...oracles.models.places import place_text
from ...oracles.verdict import Difference, Result
from .text import counted, cut, distinct_numbers

_JSON_FORMAT = 1
_SHOWN_DIFFERENCES = 4
_EXAMPLES = 3
_QUOTED_LINES = 4
_QUOTED_WIDTH = 72
_SHOWN_IN_A_FINDING = 4
_SHOWN_LINES = 6
_SHOWN_WITNESS = 40
_SHOWN_TARGETS = 24


def explanation(result: Result, name_a: str, name_b: str) -> str:
    """The verdict, then its cause, then a few examples."""
    few = _SHOWN_DIFFERENCES if result.total_differences <= _SHOWN_DIFFERENCES else _EXAMPLES
    shown = result.differences[:few]
    examples = [_difference(difference, name_a, name_b) for difference in shown]
    if len(shown) < result.total_differences and shown:
        examples[0].insert(0, "  For example:")
    sections = [
        [f"{result.verdict}: {result.reason} (method: {result.method})"],
        _cause(result, name_a, name_b),
        _witness(result),
        *examples,
        [*_rest(result, few), *_parity(result, f"in {name_a}", f"in {name_b}"), *_remarks(result)],
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _cause(result: Result, name_a: str, name_b: str) -> list[str]:
    if (cause := result.cause) is None:
        return []
    lines = max(cause.lines_a, cause.lines_b)
    source = "one line" if lines == 1 else f"{lines:,} lines"
    if cause.differences < result.total_differences:
        subject = f"At least {cause.differences:,} of them come"
    elif result.census is None or cause.differences == 1:
        subject = "It comes"
    else:
        subject = f"All {cause.differences:,} come"
    rows = [
        (f"{name}:{quote[0]}", quote[1])
        for pair in islice(zip_longest(cause.quoted_a, cause.quoted_b), _QUOTED_LINES)
        for name, quote in zip((name_a, name_b), pair, strict=True)
        if quote
    ]
    width = max((len(place) for place, _ in rows), default=0)
    quoted = [f"    {place:<{width}}   {_shortened(text)}" for place, text in rows]
    rest = [f"    and {lines - _QUOTED_LINES:,} more"] * (lines > _QUOTED_LINES)
    return [f"  {subject} from {source}:", *quoted, *rest]


def _shortened(line: str) -> str:
    return line if len(line) <= _QUOTED_WIDTH else line[:_QUOTED_WIDTH].rsplit(" ", 1)[0] + " ..."


def what_changed(result: Result, before: str, after: str) -> str:
    """A few sentences on a small pair that stands beside them."""
    lines = [] if result.differences and result.method != "sampling" else [_sentence(result.reason)]
    lines += _witness(result)
    for difference in result.differences[:_SHOWN_IN_A_FINDING]:
        a, b = distinct_numbers(difference.a, difference.b)
        names = _names(difference.targets)
        lines.append(f"The error on {names} has probability {a} {before} and {b} {after}.")
    lines += _rest(result, _SHOWN_IN_A_FINDING)
    if result.total_differences != 1 or not result.differences:
        lines += _parity(result, before, after)
    return "\n".join(lines + _remarks(result))


def as_json(result: Result) -> dict[str, Any]:
    parity = result.parity
    return {
        "format": _JSON_FORMAT,
        "verdict": result.verdict,
        "method": result.method,
        "reason": " ".join([result.reason + "." * bool(_remarks(result)), *_remarks(result)]),
        "differences": [{"targets": d.targets, "a": d.a, "b": d.b} for d in result.differences],
        "total_differences": result.total_differences,
        "sources": [
            {
                "targets": d.targets,
                "lines_a": d.lines_a,
                "lines_b": d.lines_b,
                "coordinates": dict(d.coordinates),
            }
            for d in result.differences
            if d.lines_a or d.lines_b
        ],
        "parity": parity and {"targets": parity.targets, "a": parity.a, "b": parity.b},
        "aspect": result.aspect,
        "accepting_rtol": result.accepting_rtol,
        "warnings": result.warnings,
        "witness": result.witness,
        "distance": result.distance,
    }


def _witness(result: Result) -> list[str]:
    shown = cut(result.witness, _SHOWN_WITNESS, "\n")
    return [f"  {line}" for line in shown.splitlines()]


def _names(targets: list[str]) -> str:
    return cut(targets, _SHOWN_TARGETS, " ")


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + "."


def _difference(difference: Difference, name_a: str, name_b: str) -> list[str]:
    a, b = distinct_numbers(difference.a, difference.b)
    width = max(len(a), len(b))
    lines = [f"  {_names(difference.targets)}  (differs by {difference.b - difference.a:+.3g})"]
    for p, name, numbers in ((a, name_a, difference.lines_a), (b, name_b, difference.lines_b)):
        source = cut([f"{name}:{n}" for n in numbers], _SHOWN_LINES) if numbers else name
        lines.append(f"    {p:<{width}}  in {source}")
    places = [f"{name} at {place_text(place)}" for name, place in difference.coordinates]
    return lines + [f"    {cut(places, _SHOWN_LINES)}"] * bool(places)


def _rest(result: Result, shown: int) -> list[str]:
    left = result.total_differences - min(shown, len(result.differences))
    return (
        [f"... and {counted(left, 'more target set')}."] if left > 0 and result.differences else []
    )


def _parity(result: Result, first: str, second: str) -> list[str]:
    if (parity := result.parity) is None:
        return []
    a, b = distinct_numbers(parity.a, parity.b)
    names = _names(parity.targets)
    event = f"{names} fires" if len(parity.indices) == 1 else f"The parity of {names} is odd"
    return [f"{event} with probability {a} {first} and {b} {second}."]


def _remarks(result: Result) -> list[str]:
    if result.accepting_rtol is None or isinstance(result.why, LostInPrinting):
        return list(result.notes)
    rounding = (
        f"This is small enough to be only rounding; --rtol {result.accepting_rtol:g} accepts it."
    )
    return [rounding, *result.notes]
