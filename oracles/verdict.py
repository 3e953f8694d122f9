"""What every oracle answers, and the tolerance that it answers within."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..terms.errors import InputError
from ..terms.instructions import Probability, Targets, target_names

Verdict = Literal["equivalent", "different", "undecided"]
# The name of a comparison, or "errors" for the model.
Aspect = str

# Fusing rounds in the last bits, so even rtol = 0 has to allow this much of a fused value.
FUSING_RTOL = 1e-13


@dataclass(frozen=True)
class Tolerance:
    """How far two fused probabilities may be apart. `exact` is for rationals: not at all."""

    rtol: float = 1e-9
    atol: float = 0.0
    exact: bool = False

    def __post_init__(self) -> None:
        for name, value in (("rtol", self.rtol), ("atol", self.atol)):
            if not (isinstance(value, int | float) and 0 <= value < 1):
                raise InputError(f"{name} must be a number, at least 0 and below 1, not {value!r}")

    @property
    def fused_rtol(self) -> float:
        return max(self.rtol, FUSING_RTOL)

    def close(self, a: Probability, b: Probability, *, fused: bool, extra: float = 0.0) -> bool:
        if self.exact or a == b:
            return a == b
        rtol = self.fused_rtol if fused else self.rtol
        return abs(float(a - b)) <= rtol * max(float(a), float(b), 0.0) + self.atol + extra


DEFAULT_TOLERANCE = Tolerance()
EXACT = Tolerance(0.0, 0.0, exact=True)


@dataclass(frozen=True)
class Difference:
    """A target set with its fused probability in each model, and the lines that it comes from."""

    indices: Targets
    a: float
    b: float
    lines_a: tuple[int, ...] = ()
    lines_b: tuple[int, ...] = ()
    coordinates: tuple[tuple[str, tuple[float, ...]], ...] = ()

    @property
    def targets(self) -> list[str]:
        return target_names(self.indices)


@dataclass(frozen=True)
class Parity:
    """Targets, and the chance in each model that an odd number of them fire."""

    indices: Targets
    a: float
    b: float

    @property
    def targets(self) -> list[str]:
        return target_names(self.indices)


class Census(NamedTuple):
    """How many target sets have the same probability, have another, are new, and are gone."""

    same: int
    changed: int
    came: int
    went: int


class CausingLines(NamedTuple):
    """The lines that account for so many of the differences: the first few, and their number."""

    differences: int
    quoted_a: tuple[tuple[int, str], ...]
    quoted_b: tuple[tuple[int, str], ...]
    lines_a: int
    lines_b: int


class Reason(ABC):
    """A reason that other code acts on. Test its type and read its fields, never its sentence."""

    @abstractmethod
    def __str__(self) -> str: ...


@dataclass(frozen=True)
class Result:
    """A verdict. `differences` may be cut short; `total_differences` counts them all."""

    verdict: Verdict
    method: str
    # A plain sentence will do where only a person reads it.
    why: Reason | str
    differences: tuple[Difference, ...] = ()
    total_differences: int = 0
    parity: Parity | None = None
    aspect: Aspect = "errors"
    # Set when the difference is small enough to be rounding: the rtol that would accept it.
    accepting_rtol: float | None = None
    notes: tuple[str, ...] = ()
    # Lines that a person can verify with Stim: a flow, some faults, a renumbering.
    witness: tuple[str, ...] = ()
    # Under `--same distance`: each side's, and the faults that reach the lower one.
    distance: dict[str, object] | None = None
    # Sentences on what the verdict is worth, such as that the check could not have failed.
    warnings: tuple[str, ...] = ()
    census: Census | None = None
    cause: CausingLines | None = None

    @classmethod
    def on(cls, aspect: Aspect, verdict: Verdict, why: Reason | str) -> Result:
        """A verdict on one aspect, from the comparison of that name."""
        return cls(verdict, aspect, why, aspect=aspect)

    @property
    def reason(self) -> str:
        return str(self.why)

    def __bool__(self) -> bool:
        """True only when equivalent, so that `assert check(a, b)` means what it says."""
        return self.verdict == "equivalent"
