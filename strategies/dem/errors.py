"""Building one error's targets: fresh ones, and ones that collide or nearly collide with others."""

from __future__ import annotations

from collections.abc import Callable, Collection

from ...terms.instructions import MAX_INDEX, MAX_OBSERVABLE, display_rank, shifted, target_name
from ..dice import Dice
from ..values import BOUNDARIES, FAR_BOUNDARIES, near_boundary

_HUGE_INDICES = (1 << 20, 1 << 24, 1 << 31, 1 << 32, 1 << 53, MAX_INDEX - 2)
_HUGE_OBSERVABLES = (1 << 20, 1 << 24, 1 << 31, MAX_OBSERVABLE - 2)


class TargetBuilder:
    def __init__(self, features: Collection[str], pool: int) -> None:
        self._on = features
        self._pool = pool
        relatives: dict[str, Callable[[Dice, list[int]], list[int]]] = {
            "duplicates": lambda dice, old: old,
            "same-detectors": self._other_observables,
            "hyperedge": lambda dice, old: [*old, self.detector(dice)],
        }
        self._relatives = [change for name, change in relatives.items() if name in features]
        self._relatives += self._relatives[:1] * 3 if "duplicates" in features else []
        self._relatives += [self._other_observables] if "observables" in features else []
        self._relatives += [_one_changed, lambda dice, old: [*shifted(tuple(old), 1)]]

    def detector(self, dice: Dice) -> int:
        return self._index(dice, "large-index", _HUGE_INDICES, self._pool)

    def observable(self, dice: Dice) -> int:
        pool = 4 if "several-observables" in self._on else 2
        return ~self._index(dice, "large-observable", _HUGE_OBSERVABLES, pool)

    def _index(self, dice: Dice, feature: str, huge: tuple[int, ...], pool: int) -> int:
        if "huge-index" in self._on and dice.chance(0.2):
            return near_boundary(dice, huge)
        if feature in self._on and dice.chance(0.35):
            if dice.chance(0.3):
                return dice.below(dice.pick((30, 130, 1100)))
            return near_boundary(dice, FAR_BOUNDARIES if dice.chance(0.2) else BOUNDARIES)
        return dice.below(pool)

    def fresh(self, dice: Dice) -> list[int]:
        on = self._on
        if "no-targets" in on and dice.chance(0.2):
            return []
        if "many-targets" in on and dice.chance(0.15):
            size = near_boundary(dice, BOUNDARIES[:9] if dice.chance(0.15) else BOUNDARIES[:3])
            first, as_observables = dice.below(4), "large-observable" in on and dice.chance(0.4)
            return [~k if as_observables else k for k in range(first, first + size)]
        size = dice.pick((1, 2, 1, 2, 1, 2, 3, 3, 4, 5, 6, 7) if "hyperedge" in on else (1, 2))
        if "undetectable" in on and dice.chance(0.3):
            size = 0
        targets = {self.detector(dice) for _ in range(size)}
        while size > 2 and len(targets) < size:
            targets.add(max(targets) + 1)
        if not size or ("observables" in on and dice.chance(0.45)):
            count = dice.between(1, 4) if "several-observables" in on else 1
            targets.update(self.observable(dice) for _ in range(count))
        return sorted(targets)

    def relative_of(self, dice: Dice, old: list[int]) -> list[int]:
        return sorted(set(dice.pick(self._relatives)(dice, old))) if old else old

    def _other_observables(self, dice: Dice, old: list[int]) -> list[int]:
        detectors = [t for t in old if t >= 0]
        bare = detectors not in ([], old) and dice.chance(0.5)
        return detectors if bare else [*detectors, self.observable(dice)]

    def words(self, dice: Dice, targets: list[int]) -> tuple[str, ...]:
        """One of the many ways to write a target set."""
        on = self._on
        targets = sorted(
            [t for t in targets if ~MAX_OBSERVABLE <= t <= MAX_INDEX], key=display_rank
        )
        if "repeated-target" in on and dice.chance(0.4):
            if targets and dice.chance(0.6):
                extra = [dice.pick(targets)] * dice.pick((1, 2, 1, 3))
            else:
                as_observable = "observables" in on and dice.chance(0.4)
                extra = [self.observable(dice) if as_observable else self.detector(dice)] * 2
            doubled = targets if dice.chance(0.1) else extra
            targets = sorted(targets + doubled, key=display_rank)
        if "unsorted-targets" in on and len(targets) < 20 and dice.chance(0.6):
            targets = dice.sample(targets, len(targets))
        words = [target_name(target) for target in targets]
        if "separator" in on and dice.chance(0.6):
            for at in range(min(len(words), 12) - 1, 0, -1):
                if dice.chance(0.5):
                    words.insert(at, "^")
        return tuple(words)


def _one_changed(dice: Dice, old: list[int]) -> list[int]:
    at = dice.below(len(old))
    changed = [old[at] + 1 if old[at] >= 0 else old[at] - 1]
    return old[:at] + (changed if len(old) == 1 or dice.chance(0.6) else []) + old[at + 1 :]
