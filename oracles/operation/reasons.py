"""The reasons for a verdict on the operation that other code acts on."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from ..verdict import Reason


@dataclass(frozen=True)
class SameOperation(Reason):
    # How the results were paired: None for as they are recorded. Equal values are one pairing.
    order: Hashable = None

    def __str__(self) -> str:
        how = "" if self.order is None else ", with results recorded in another order"
        return f"without their noise, the circuits do the same{how}"


@dataclass(frozen=True)
class FlowOfOneSide(Reason):
    """`flow` holds in the side named `holder`, and `counterpart` fails in the other."""

    holder: str
    other: str
    # As `stim.Flow` reads them. They differ if the sides record in other orders.
    flow: str
    counterpart: str
    # What the claim depends on, which `stim.Circuit.has_flow` cannot confirm.
    proviso: Literal["results", "some sweep bits", "one sweep bit"] | None = None

    def __str__(self) -> str:
        claim = f"this flow holds in {self.holder} and not in {self.other}"
        worded = {
            None: claim,
            "results": f"up to results, {claim}",
            "some sweep bits": f"{claim}, for some setting of the sweep bits",
            "one sweep bit": f"{claim}, with the sweep bits clear or with one of them set",
        }
        return f"the operation differs: {worded[self.proviso]}"


@dataclass(frozen=True)
class DeclaredDifferently(Reason):
    """A detector or observable, such as `D3`, sums other results on each side."""

    target: str

    def __str__(self) -> str:
        how = "in any order of results that keeps the operation"
        return f"{self.target} is declared differently, {how}"
