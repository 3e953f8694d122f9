"""What is odd in a model. Stim may name a target on both sides of a `^`, so that is not."""

from __future__ import annotations

from collections import Counter

from ...terms.text.syntax import Program, Statement
from ..oddities import OF_BOTH_FORMATS, Oddity, dropped, of_probabilities
from .words import components, is_error, with_components

# By the target's letter: more than the largest experiments have.
_MOST = {"D": 10**8, "L": 10**5}


def _repeats_a_target(error: Statement) -> bool:
    if not is_error(error) or len(set(error.targets)) == len(error.targets):
        return False
    parts = components(error)
    cancels = all(count % 2 == 0 for word, count in Counter(error.targets).items() if word != "^")
    repeats_a_part = len(set(map(frozenset, parts))) < len(parts)
    return cancels or repeats_a_part or any(len(set(part)) < len(part) for part in parts)


def _each_target_once(error: Statement) -> list[Program]:
    """Cancelled in pairs, as Stim reads them; or else with the first of each kept."""
    counts = Counter(error.targets)

    def keeping(words: set[str]) -> Program:
        parts = []
        for part in components(error):
            parts.append([word for word in dict.fromkeys(part) if word in words])
            words = words.difference(part)
        return (with_components(error, parts),)

    return [keeping({word for word in counts if counts[word] % 2}), keeping(set(counts))]


def _is_huge(word: str) -> bool:
    return word[0] in _MOST and int(word[1:]) > _MOST[word[0]]


def _with_lower_indices(statement: Statement) -> list[Program]:
    words = (f"{w[0]}{int(w[1:]) % 1000}" if _is_huge(w) else w for w in statement.targets)
    return [(statement._replace(targets=tuple(words)),)]


ODDITIES = (
    *OF_BOTH_FORMATS,
    Oddity(
        "an error with no target",
        lambda s: is_error(s) and not s.targets,
        lambda s: [*dropped(s), (s._replace(targets=("D0",)),)],
    ),
    Oddity("a target repeated in an error", _repeats_a_target, _each_target_once),
    Oddity("a huge index", lambda s: any(map(_is_huge, s.targets)), _with_lower_indices),
    *of_probabilities(is_error),
)
