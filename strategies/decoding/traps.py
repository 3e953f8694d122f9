"""Changes to a graph's errors after which a front end must read one feature right, or lose."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..dice import Dice
from .graphs import Edge, Error, Palette

Trap = Callable[[Dice, Palette, list[Error]], list[Error]]


def _anywhere(dice: Dice, errors: list[Error], *new: Error) -> list[Error]:
    errors = list(errors)
    for error in new:
        errors.insert(dice.between(0, len(errors)), error)
    return errors


def _duplicate(dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
    """Far rarer copies, which must not take the error's place; or an equal, which is no inverse."""
    error = max(dice.sample(errors, 2))
    chances = [palette.far_below(error.p) for _ in range(dice.pick((1, 1, 2)))]
    copies = (error._replace(p=p) for p in (chances if dice.chance(0.8) else [error.p]))
    return _anywhere(dice, errors, *copies)


def _parallel(dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
    """On the same detectors as another, with other observables, and far from it in likelihood."""
    error = dice.pick(errors)
    (detectors, observables), *rest = error.parts
    other = palette.observables(0.3 if observables else 1)
    p = palette.far_below(error.p) if error.p > 1e-4 else palette.likely()
    return _anywhere(dice, errors, Error(p, (Edge(detectors, other), *rest)))


def _twin(is_parallel: bool, dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
    """The same on several detectors. That is a cycle, so the error must stand out from all."""
    chosen = max(dice.shuffled(errors), key=lambda error: len(error.parts[0].detectors) > 1)
    (detectors, observables), *rest = chosen.parts
    other = palette.observables(0.3 if observables else 1) if is_parallel else observables
    others = [
        error._replace(p=palette.usual())
        if any(set(detectors) & set(part.detectors) for part in error.parts)
        else error
        for error in errors
        if error is not chosen
    ]
    twin = Error(palette.rarest(), (Edge(detectors, other), *rest))
    return _anywhere(dice, others, chosen._replace(p=0.4), twin)


def _composite(dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
    """Some errors as the parts of one. A boundary edge may stay too, since it closes no cycle."""
    chosen = dice.sample(errors, dice.pick((2, 2, 2, 3, 3, 4)))
    parts = tuple(part for error in chosen for part in error.parts)
    left = [
        error._replace(p=palette.far_below(error.p)) if dice.chance(0.5) else error
        for error in chosen
        if len(error.parts[0].detectors) == 1 and dice.chance(0.7)
    ]
    whole = Error(dice.pick((chosen[0].p, palette.likely())), parts)
    return _anywhere(dice, [error for error in errors if error not in chosen], whole, *left)


def _extended(dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
    """More parts for one error, on new detectors, so that they close no cycle however many."""
    at, rivals = dice.below(len(errors)), list[Error]()
    parts = list(errors[at].parts)
    new = 1 + max(d for error in errors for part in error.parts for d in part.detectors)
    for _ in range(dice.pick((1, 1, 2, 2, 3))):
        detectors = (new, new + 1)[: dice.between(1, 2)]
        new += len(detectors)
        parts.insert(dice.between(0, len(parts)), Edge(detectors, palette.observables()))
        if len(detectors) > 1 or ("same-detectors" in palette.on and dice.chance(0.5)):
            rivals += [
                Error(palette.rare(), (Edge((d,), palette.observables()),)) for d in detectors
            ]
    whole = Error(dice.pick((errors[at].p, palette.likely())), tuple(parts))
    return _anywhere(dice, [*errors[:at], whole, *errors[at + 1 :]], *rivals)


def _cut(dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
    """An edge in two parts, each of which agrees with any edge that it falls on."""
    at = dice.below(len(errors))
    (detectors, _), *rest = errors[at].parts
    if len(detectors) < 2:
        return _composite(dice, palette, errors)
    known = dict(part for error in errors for part in error.parts)
    place = dice.between(1, len(detectors) - 1)
    halves = detectors[:place], detectors[place:]
    parts = [Edge(half, known.get(half, palette.observables())) for half in halves]
    return [*errors[:at], errors[at]._replace(parts=(*parts, *rest)), *errors[at + 1 :]]


def _undetectable(dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
    at = dice.below(len(errors))
    (detectors, observables), *rest = errors[at].parts
    if rest or not observables or "separator" not in palette.on:
        return _anywhere(dice, errors, Error(palette.usual(), (Edge((), palette.observables(1)),)))
    parts = dice.shuffled([Edge(detectors), Edge((), observables)])
    return [*errors[:at], errors[at]._replace(parts=tuple(parts)), *errors[at + 1 :]]


def _with_probability(*chances: float) -> Trap:
    def trap(dice: Dice, palette: Palette, errors: list[Error]) -> list[Error]:
        at = dice.below(len(errors))
        return [*errors[:at], errors[at]._replace(p=dice.pick(chances)), *errors[at + 1 :]]

    return trap


# By the feature that each brings in, in the order that they are laid.
TRAPS: dict[str, tuple[Trap, ...]] = {
    "separator": (_composite, _extended, _extended, _cut),
    "undetectable": (_undetectable,),
    "same-detectors": (_parallel, _parallel, partial(_twin, True)),
    "duplicates": (_duplicate, _duplicate, partial(_twin, False)),
    "zero-probability": (_with_probability(0.0),),
    "near-half": (_with_probability(0.499, 0.495),),
    "half": (_with_probability(0.5),),
    "above-half": (_with_probability(0.75, 0.9, 0.99),),
    "near-one": (_with_probability(0.999, 0.999999),),
    "certain": (_with_probability(1.0),),
    "subnormal": (_with_probability(5e-324, 1e-310),),
}
