"""Splitting a model into parts, of which the weakest has its distance.

Say that the detectors fall into classes, and each fault is a sum of faults within single classes,
as a Y error is of an X and a Z. An unseen logical error is then one in some class alone, with no
more faults. So the faults that span classes can go, which leaves a surface code's two graphs.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby

from ...terms.budget import Budget
from ...terms.groups import Groups
from ...terms.instructions import Targets
from .bounds import Faults


def split(faults: Faults, budget: Budget) -> list[Faults]:
    groups, detectors = Groups(), {detector for fault in faults for detector in fault}
    spanning = sorted(faults, key=len)
    while True:
        class_of = {detector: groups.leader(detector) for detector in detectors}
        budget.spend(len(detectors) + 2 * len(spanning))
        spanning = [fault for fault in spanning if len(set(map(class_of.get, fault))) > 1]
        # The smallest go first, or an X fault's detectors would be joined by way of a Y fault.
        for _, alike in groupby(spanning, key=len):
            if whole := [f for f in alike if not _is_a_sum(f, faults, class_of, budget)]:
                for fault in whole:
                    groups.join(fault)
                break
        else:
            break
    parts: dict[int, Faults] = defaultdict(dict)
    left_out = set(spanning)
    for fault, observables in faults.items():
        if fault not in left_out:
            parts[class_of[fault[0]]][fault] = observables
    return [part for part in parts.values() if any(part.values())]


def _is_a_sum(fault: Targets, faults: Faults, class_of: dict[int, int], budget: Budget) -> bool:
    budget.spend(2 * len(fault))
    pieces = defaultdict(list)
    for detector in fault:
        pieces[class_of[detector]].append(detector)
    observables = faults[fault]
    for piece in map(tuple, pieces.values()):
        if piece not in faults:
            return False
        observables ^= faults[piece]
    return not observables
