"""A correct decoder in small steps, for a faulty one to replace one of; and other back ends."""

import heapq
import math
from functools import cache

import numpy as np
import stim


def bits(indices):
    mask = 0
    for index in indices:
        mask ^= 1 << int(index)
    return mask


def indices(mask):
    return [at for at in range(mask.bit_length()) if mask >> at & 1]


class Sound:
    """It has the methods of a `sinter.Decoder`, and finds an explanation of least weight."""

    def compile_decoder_for_dem(self, *, dem):
        compiled = type(self).__new__(type(self))
        vars(compiled).update(vars(self), width=dem.num_detectors, height=dem.num_observables)
        compiled.columns = self.merged(self.errors(dem))
        compiled.solve = compiled.solver()
        return compiled

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        shots = [self.unpacked(row) for row in bit_packed_detection_event_data]
        return np.array([self.packed(answer) for answer in self.answers(shots)], dtype=np.uint8)

    def errors(self, dem, offset=0):
        """Yields each error's probability, detectors and observables. Returns the new offset."""
        for item in dem:
            if isinstance(item, stim.DemRepeatBlock):
                offset = yield from self.block(item, offset)
            elif item.type == "shift_detectors":
                offset = self.shifted(offset, item)
            elif item.type == "error":
                for p, targets in self.pieces(item.args_copy()[0], item.target_groups()):
                    detectors = [t.val + offset for t in targets if t.is_relative_detector_id()]
                    observables = [t.val for t in targets if t.is_logical_observable_id()]
                    yield p, self.mask(detectors), self.observables(observables)
        return offset

    def block(self, block, offset):
        for _ in range(self.iterations(block.repeat_count)):
            offset = yield from self.errors(block.body_copy(), offset)
        return offset

    def iterations(self, count):
        return count

    def shifted(self, offset, shift):
        return offset + shift.targets_copy()[0]

    def pieces(self, p, parts):
        return [(p, [target for part in parts for target in part])]

    def mask(self, targets):
        return bits(targets)

    def observables(self, targets):
        return self.mask(targets)

    def merged(self, errors):
        chances = {}
        for p, *flips in errors:
            key = tuple(flips)
            chances[key] = self.fused(chances[key], p) if key in chances else p
        return [(p, *flips) for flips, p in chances.items() if p and flips[0]]

    def fused(self, old, new):
        return old * (1 - new) + new * (1 - old)

    def weight(self, p):
        return math.log((1 - p) / p)

    def combined(self, answer, observables):
        return answer ^ observables

    def solver(self):
        """Dijkstra's search, in which each step explains the lowest detector that is left."""
        touching = {}
        for p, detectors, observables in self.columns:
            for at in indices(detectors):
                touching.setdefault(1 << at, []).append((self.weight(p), detectors, observables))

        @cache
        def solve(shot):
            pending, seen = [(0.0, shot, 0)], set()
            while pending:
                weight, left, answer = heapq.heappop(pending)
                if not left:
                    return answer
                for more, detectors, flips in (
                    () if left in seen else touching.get(left & -left, ())
                ):
                    step = weight + max(more, 0), left ^ detectors, self.combined(answer, flips)
                    heapq.heappush(pending, step)
                seen.add(left)
            return 0

        return solve

    def unpacked(self, row):
        return int.from_bytes(row.tobytes(), "little")

    def answers(self, shots):
        return [self.solve(shot) for shot in shots]

    def packed(self, answer):
        return list(answer.to_bytes(-(-self.height // 8), "little"))


class BeliefPropagation(Sound):
    """The same front end, before one of ldpc's heuristics."""

    name, options = "BpOsdDecoder", (("bp_method", "ms"), ("ms_scaling_factor", 0.625))

    def solver(self):
        import ldpc

        checks = np.zeros((self.width, len(self.columns)), dtype=np.uint8)
        for at, (_, detectors, _) in enumerate(self.columns):
            checks[indices(detectors), at] = 1
        priors = [p for p, _, _ in self.columns]
        decoder = getattr(ldpc, self.name)(checks, error_channel=priors, **dict(self.options))

        def solve(shot):
            syndrome = np.zeros(self.width, dtype=np.uint8)
            syndrome[indices(shot)] = 1
            answer = 0
            for at in np.flatnonzero(decoder.decode(syndrome)):
                answer ^= self.columns[at][2]
            return answer

        return solve
