"""The meanings of "the same", each named by the flags that ask `demfuzz check` for it."""

from __future__ import annotations

from functools import cache
from typing import Any

from ....oracles.criteria import CheckOptions
from ....oracles.judge import CHOICES, require_fitting, require_valid
from ....strategies.dice import Dice
from ....terms.errors import InputError

MODEL, OPERATION, DISTANCE = "--same model", "--same operation", "--same distance"
UNSIGNED = f"{MODEL} --ignore signs"
# Every comparison on its own, so that a new one is tried with no change here.
RELATIONS = (
    *(f"--same {name}" for name in CHOICES["same"]),
    *(f"{MODEL} --{flag} {name}" for flag in ("match", "also", "ignore") for name in CHOICES[flag]),
)


@cache
def options_of(relation: str) -> CheckOptions:
    words = relation.split()
    given: dict[str, Any] = {
        flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)
    }
    return CheckOptions(**given)


@cache
def fits(relation: str, *, circuits: bool) -> bool:
    try:
        require_valid(options_of(relation))
        if not circuits:
            require_fitting(options_of(relation), "")
    except (InputError, TypeError, ValueError):
        return False
    return True


def combination(dice: Dice, *, circuits: bool) -> str:
    """Several comparisons at once. With no `--same`, `check` looks further at noiseless sides."""
    while True:
        names = {
            "same": dice.some(CHOICES["same"], 0.5),
            "match": dice.sample(CHOICES["match"], dice.below(2)),
            "also": dice.some(CHOICES["also"], 0.25),
            "ignore": dice.some(CHOICES["ignore"], 0.2),
        }
        flags = [f"--{flag} {','.join(some)}" for flag, some in names.items() if some]
        relation = " ".join(flags) or "--method auto"
        if relation not in RELATIONS and fits(relation, circuits=circuits):
            return relation
