"""Pairing detectors by their coordinates."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ....terms.budget import OverBudget
from ....terms.errors import InputError
from ....terms.limits import MAX_RENUMBERING_UNROLLED
from ....terms.model import Circuit, Model, Side
from ....terms.structure import declaration_count, growth, scopes, target_counts
from ...models.places import Place, Places, by_place, declared, telling_detectors
from ...pair import Pair
from ...renumbering import Renumbering, Stretch
from ...sides import model_of
from ...verdict import Result
from . import match_any
from .hints import has_a_quick_model, may_be_numbering

_ONLY_NUMBERING = (
    "The models are the same but for the numbering of their detectors; "
    "--match coordinates accepts that."
)
# A hint may unroll this much, and one line or target for each few characters that were read anyway.
_FREE_GROWTH = 20_000
_CHARACTERS_PER_CELL = 20
_FEW_ITERATIONS = 10_000

_Groups = dict[Place, list[int]]


def compare(pair: Pair) -> Result | Pair:
    try:
        first, *others = (replace(pair, renumbering=r) for r in _renumberings(pair))
        # Where the pairing is a guess, any guess that makes the sides agree is right.
        for guess in [first, *others] if others else []:
            with suppress(InputError):
                if guess.trial:
                    return guess
        return _despite_signs(first, pair)
    except OverBudget:
        a, b = pair.outlines
        if declared(a.outline) == declared(b.outline) and pair.trial:
            return pair
        reason = (
            "matching by coordinates unrolls at most "
            f"{MAX_RENUMBERING_UNROLLED:,} lines and targets"
        )
        return Result("undecided", pair.options.method, reason)


def _despite_signs(guess: Pair, pair: Pair) -> Pair:
    """Detectors with no coordinates and no errors may still have signs, which can pair them."""
    assert guess.renumbering is not None
    counts = [circuit.native.num_detectors for circuit in pair.circuits or ()]
    is_sure = len(guess.renumbering.sure or ()) >= max(counts, default=0)
    if is_sure or guess.renumbering.doubt:
        return guess
    if (guess.trial.verdict, guess.trial.aspect) != ("undecided", "signs"):
        return guess
    options = replace(pair.options, also=[*pair.options.also, "coordinates"])
    outcome = match_any.compare(replace(pair, options=options))
    verdict = outcome.trial if isinstance(outcome, Pair) else outcome
    if verdict and isinstance(outcome, Pair):
        return replace(pair, renumbering=outcome.renumbering)
    if verdict.verdict == "different":
        return replace(pair, renumbering=replace(guess.renumbering, sure=None))
    return guess


def _renumberings(pair: Pair) -> Iterator[Renumbering]:
    """Detectors with no coordinates are paired in their order, or else by their indices."""
    a, b = pair.outlines
    places = Places(a), Places(b)
    (in_a, in_b), kept = _placed(pair, *places)
    used_a = _named(a, declared_too=isinstance(pair.a, Circuit))
    used_b = _named(b, declared_too=isinstance(pair.b, Circuit))
    doubt = _doubt(pair.a, in_a, used_a, places[0]) or _doubt(pair.b, in_b, used_b, places[1])
    index = {
        old: new
        for place, group in in_b.items()
        for old, new in zip(group, in_a.get(place, ()), strict=False)
    }
    placed_a, placed_b = ({d for group in side.values() for d in group} for side in (in_a, in_b))
    # A detector whose place the other side lacks is paired with one that is never named.
    declared_a, declared_b = (target_counts(model.outline)[0] for model in (a, b))
    spare = max(declared_a, declared_b, *(d + 1 for d in used_a | used_b)) + len(index)
    sure = frozenset(
        [g[0] for at, g in in_a.items() if len(g) == len(in_b.get(at, ())) == 1]
        + [new for at, group in in_a.items() if at not in in_b for new in group]
        + [spare + old for at, group in in_b.items() if at not in in_a for old in group]
    )
    stretches = [
        *kept,
        *(Stretch(old, index.get(old, spare + old)) for old in placed_b),
        *(Stretch(spare + new, new) for new in placed_a.difference(index.values())),
    ]
    in_order = replace(Renumbering.around(stretches), doubt=doubt, sure=sure)
    yield in_order
    if doubt and all(stretch.old == stretch.new for stretch in kept):
        by_index = Renumbering({old: spare + old for old in placed_a | placed_b} | index)
        if by_index.steps != in_order.steps:
            yield replace(by_index, doubt=doubt, sure=sure)


def _placed(pair: Pair, a: Places, b: Places) -> tuple[list[_Groups], list[Stretch]]:
    """Each side's detectors by their places, but for stretches of loops that have the same."""
    if not (a.is_folded or b.is_folded):
        return by_place(a.listed, b.listed), []
    from .alignment import alignments

    loops = next(alignments(pair), [])
    aligned = Renumbering.around(loops)
    back = Renumbering.undoing(loops)
    b = Places(replace(pair, renumbering=aligned).outlines[1])
    telling = telling_detectors(a, b, (start for start, _ in back.steps))
    in_a, in_b = a.of(telling.detectors), b.of(telling.detectors)
    if not telling.agree_between(in_a, in_b):
        raise OverBudget
    kept = [Stretch(back.moved(gap.start), gap.start, gap.stop - gap.start) for gap in telling.gaps]
    return by_place(in_a, {back.moved(d): place for d, place in in_b.items()}), kept


def _named(model: Model, *, declared_too: bool) -> set[int]:
    """The detectors that errors name; in a long loop, only those at its ends."""
    if model.is_large and (table := model.known_table or model.table(len(model.text))):
        return {target for target in table.named() if target >= 0}
    found: set[int] = set()
    for scope in scopes(model.term):
        items = scope.body.instructions if declared_too else scope.body.errors
        if named := {t for item in items for t in item.targets if t >= 0}:
            offsets = (0, scope.reach) if scope.iterations > _FEW_ITERATIONS else scope.offsets()
            found.update(t + at for at in offsets for t in named)
    return found


def _doubt(side: Side, groups: _Groups, named: set[int], places: Places) -> str | None:
    if shared := next((group for group in groups.values() if len(group) > 1), None):
        return f"{side.name}: D{shared[0]} and D{shared[1]} have the same coordinates"
    unplaced = named.difference(places.of(named))
    if unplaced and isinstance(side, Circuit) and has_a_quick_model(side):
        with suppress(InputError):
            unplaced &= _named(model_of(side), declared_too=False)
    return f"{side.name}: D{min(unplaced)} has no coordinates" if unplaced else None


def hint(pair: Pair, result: Result) -> str | None:
    """A sentence, if this matching would have accepted a pair that was found different."""
    if not (result.differences and may_be_numbering(pair, result)):
        return None
    with suppress(OverBudget, InputError):
        return _ONLY_NUMBERING if _would_match(pair) else None
    return None


def _would_match(pair: Pair) -> bool:
    a, b = pair.own_models
    affordable = _FREE_GROWTH + (len(a.text) + len(b.text)) // _CHARACTERS_PER_CELL
    if max(declaration_count(a.outline), declaration_count(b.outline)) > affordable:
        return False
    if declared(a.outline) == declared(b.outline):
        return False
    if not (a.known_table and b.known_table) and (
        a.is_large or b.is_large or max(growth(a.term), growth(b.term)) > affordable
    ):
        return False
    matched = compare(pair)
    return isinstance(matched, Pair) and not matched.is_in_order and bool(matched.trial)
