"""Why two circuits differ, where other code acts on it. This imports neither Stim nor NumPy."""

from __future__ import annotations

from dataclasses import dataclass

from ...terms.instructions import Targets, target_names
from ..verdict import Reason


@dataclass(frozen=True)
class RandomOnOneSide(Reason):
    """Without noise, the parity of these targets is random in one circuit and not in the other."""

    targets: Targets
    # Where it is random: 0 for the first side and 1 for the second.
    side: int
    names: tuple[str, str]

    def __str__(self) -> str:
        random, other = self.names[self.side], self.names[1 - self.side]
        return f"{parity_name(self.targets)} is random in {random}, and not in {other}"


def parity_name(targets: Targets) -> str:
    names = " ".join(target_names(targets))
    return f"the parity of {names}" if len(targets) > 1 else names
