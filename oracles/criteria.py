"""The options that say what "the same" means, for every command that compares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..terms.options import Options, names, option
from .verdict import DEFAULT_TOLERANCE, Tolerance


@dataclass(frozen=True, kw_only=True)
class Criteria(Options):
    rtol: float = option(
        DEFAULT_TOLERANCE.rtol, "Relative tolerance on each fused probability.", word=float
    )
    atol: float = option(
        DEFAULT_TOLERANCE.atol, "Absolute tolerance on each fused probability.", word=float
    )
    # Empty unless given, since `check` goes further than the model on circuits with no errors.
    same: Sequence[str] = option(
        (), "What must be the same; by default, the model.", "NAME,...", read=names
    )
    match: str | None = option(None, "Pair detectors by this, and not by their indices.", "NAME")
    also: Sequence[str] = option((), "Compare these too.", "NAME,...", read=names)
    ignore: Sequence[str] = option((), "Do not compare these.", "NAME,...", read=names)

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.tolerance

    @property
    def relations(self) -> Sequence[str]:
        """What must be the same, with the default filled in."""
        return self.same or ("model",)

    @property
    def tolerance(self) -> Tolerance:
        return Tolerance(self.rtol, self.atol)


@dataclass(frozen=True, kw_only=True)
class CheckOptions(Criteria):
    method: str = option("auto", "The oracle to ask.", "NAME")
