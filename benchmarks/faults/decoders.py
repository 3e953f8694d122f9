"""Decoders with one slip each in their front end, and sound ones that differ in harmless ways."""

import math
import random

import numpy as np

from benchmarks.faults.catalog import correct, fault
from benchmarks.faults.decoder_parts import BeliefPropagation, Sound

_ONE = "error(0.25) D0 L0"
_TWO = "error(0.25) D0 L0\nerror(0.25) D1"
_CONTEST = "error(1e-05) D0 L0\nerror(0.25) D0 D1\nerror(0.25) D1"
_PARALLEL = "error(0.001) D0 L0\nerror(0.25) D0"
_DUPLICATES = "error(1e-05) D0 L0\nerror(0.25) D0 L0\nerror(0.001) D0"
_LOOP = "repeat 2 {\nerror(0.25) D0 L0\nshift_detectors 1\n}"
_SPLIT = "error(0.25) D0 ^ D1 L0"


def slip(minimal, **options):
    return fault(minimal, "decode", **options)


@slip(_DUPLICATES)
class FirstDuplicateWins(Sound):
    def fused(self, old, new):
        return old


@slip(_DUPLICATES)
class LastDuplicateWins(Sound):
    def fused(self, old, new):
        return new


@slip(_DUPLICATES)
class WeightsOfDuplicatesAdd(Sound):
    def fused(self, old, new):
        return old * new


@slip(_PARALLEL)
class MergesByDetectorsAlone(Sound):
    def merged(self, errors):
        columns = {}
        for p, detectors, observables in super().merged(errors):
            old, _, first = columns.get(detectors, (0, 0, observables))
            columns[detectors] = self.fused(old, p), detectors, first
        return list(columns.values())


@slip("error(0.25) D0 D1 L0\nerror(0.0001) D0 D1")
class LastParallelEdgeWins(Sound):
    """Edges to the boundary are kept apart, as a matcher may keep them."""

    def merged(self, errors):
        columns = super().merged(errors)
        return list({c[1] if c[1].bit_count() == 2 else c: c for c in columns}.values())


@slip("error(0.25) D0 D1 L0\nerror(1e-10) D0 D1 L0\nerror(0.001) D0\nerror(0.001) D1")
class LastDuplicateEdgeWins(Sound):
    def merged(self, errors):
        kept = {e[1:] if e[1].bit_count() == 2 else at: e for at, e in enumerate(errors)}
        return super().merged(kept.values())


@slip("error(0.25) D0 ^ D1 ^ D2 L0")
class ReadsOnlyTwoParts(Sound):
    def pieces(self, p, parts):
        return super().pieces(p, parts[:2])


@slip(_SPLIT)
class ReadsOnlyTheFirstPart(Sound):
    def pieces(self, p, parts):
        return [(p, part) for part in parts[:1]]


@slip(_SPLIT)
class LaterPartsKeepEarlierObservables(Sound):
    def pieces(self, p, parts):
        seen = []
        for part in parts:
            yield p, part + seen
            seen += [target for target in part if target.is_logical_observable_id()]


@slip("error(0.25) D0 ^ L0")
class DropsAPartWithNoDetector(Sound):
    def pieces(self, p, parts):
        return [(p, part) for part in parts]


@slip("error(0.25) D0 L0 ^ D1 L0")
class RepeatedTargetsDoNotCancel(Sound):
    def mask(self, targets):
        return super().mask(set(targets))


@slip("error(0.25) D0 D1 D2 L0")
class SkipsHyperedges(Sound):
    def merged(self, errors):
        return [column for column in super().merged(errors) if column[1].bit_count() < 3]


@slip(_LOOP)
class RunsALoopOnce(Sound):
    def iterations(self, count):
        return min(count, 1)


@slip(_LOOP)
class UnrollsSixteenIterationsAtMost(Sound):
    def iterations(self, count):
        return min(count, 16)


@slip("repeat 2 {\nshift_detectors 1\n}\nerror(0.25) D0 L0")
class ForgetsTheShiftOfALoop(Sound):
    def block(self, block, offset):
        yield from super().block(block, offset)
        return offset


@slip("repeat 2 {\nrepeat 2 {\nerror(0.25) D0 L0\nshift_detectors 1\n}\n}")
class SkipsInnerLoops(Sound):
    depth = 0

    def block(self, block, offset):
        self.depth += 1
        offset = (yield from super().block(block, offset)) if self.depth == 1 else offset
        self.depth -= 1
        return offset


@slip("shift_detectors 1\nerror(0.25) D0 L0")
class IgnoresShifts(Sound):
    def shifted(self, offset, shift):
        return offset


@slip("shift_detectors 1\nshift_detectors 1\nerror(0.25) D0 L0")
class ShiftsDoNotAddUp(Sound):
    def shifted(self, offset, shift):
        return super().shifted(0, shift)


@slip("shift_detectors(1) 1\nerror(0.25) D0 L0")
class TakesAShiftWithCoordinatesForNone(Sound):
    def shifted(self, offset, shift):
        return offset if shift.args_copy() else super().shifted(offset, shift)


@slip(_PARALLEL)
class IgnoresProbabilities(Sound):
    def weight(self, p):
        return 1


@slip(_PARALLEL)
class WeightIsTheProbability(Sound):
    def weight(self, p):
        return p


@slip(_CONTEST)
class WeightIsLinear(Sound):
    def weight(self, p):
        return 1 - p


@slip(_CONTEST)
class WeightIsTheOdds(Sound):
    def weight(self, p):
        return (1 - p) / p


@slip(_PARALLEL)
class WeightsWrapAtAByte(Sound):
    def weight(self, p):
        return round(16 * super().weight(p)) % 256


@slip("error(1e-10) D0 L0")
class DropsRareErrors(Sound):
    def merged(self, errors):
        return [column for column in super().merged(errors) if column[0] > 1e-9]


@slip("error(0) D0 L0\nerror(0.25) D0")
class ImpossibleErrorsWeighNothing(Sound):
    def merged(self, errors):
        return super().merged((p or 0.5, *flips) for p, *flips in errors)


@slip("error(0.25) D0 L0\nerror(0.25) D1 L0")
class ObservablesDoNotCancel(Sound):
    def combined(self, answer, observables):
        return answer | observables


@slip("error(0.25) D0 L0 L1")
class OneObservableToAnError(Sound):
    def observables(self, targets):
        return super().observables(targets[-1:])


@slip("error(0.25) D0 L32")
class ObservablesIn32Bits(Sound):
    def observables(self, targets):
        return super().observables(targets) & (1 << 32) - 1


@slip("error(0.25) D0 L64")
class ObservablesWrapAt64(Sound):
    def observables(self, targets):
        return super().observables([target % 64 for target in targets])


@slip("error(0.25) D256 L0")
class DetectorsInAByte(Sound):
    def mask(self, targets):
        return super().mask([target % 256 for target in targets])

    observables = Sound.mask


@slip(_ONE)
class UnpacksHighBitFirst(Sound):
    def unpacked(self, row):
        return super().unpacked(np.packbits(np.unpackbits(row), bitorder="little"))


@slip("error(0.25) D0 L8")
class PacksHighByteFirst(Sound):
    def packed(self, answer):
        return super().packed(answer)[::-1]


@slip("error(0.25) D8 L0")
class DropsAPartlyFilledByte(Sound):
    def unpacked(self, row):
        return super().unpacked(row[: max(self.width // 8, 1)])


@slip("error(0.25) D0 L8")
class AnswersInOneByte(Sound):
    def packed(self, answer):
        return super().packed(answer)[:1]


@slip(_ONE)
class KeepsTheLastAnswer(Sound):
    def answers(self, shots):
        answer = 0
        return [answer := answer ^ own for own in super().answers(shots)]


@slip(_ONE)
class SkipsAnEmptyShotWithoutClearing(Sound):
    def answers(self, shots):
        answer = 0
        return [answer := self.solve(shot) if shot else answer for shot in shots]


@slip(_TWO)
class CachesByTheNumberOfEvents(Sound):
    def answers(self, shots):
        known = {}
        return [known.setdefault(shot.bit_count(), self.solve(shot)) for shot in shots]


@slip(_ONE)
class KeepsEventsBetweenBatches(Sound):
    left = 0

    def answers(self, shots):
        shots, self.left = [shots[0] ^ self.left, *shots[1:]], max(shots)
        return super().answers(shots)


@slip(_ONE)
class DecodesOnly256Shots(Sound):
    def answers(self, shots):
        return super().answers(shots[:256]) + [0] * len(shots[256:])


@slip(_CONTEST, expect="optimal")
class WeightIsMinusLogP(Sound):
    def weight(self, p):
        return -math.log(p)


@slip(_CONTEST, expect="optimal")
class NotExact(BeliefPropagation):
    pass


@correct("decode", expect="optimal")
class LeastWeight(Sound):
    pass


@correct("decode", expect="optimal")
class MergesNothing(Sound):
    def merged(self, errors):
        return [error for error in errors if error[0] and error[1]]


@correct("decode", expect="optimal", shape="graphlike")
class PartsAreEdges(Sound):
    def pieces(self, p, parts):
        return [(p, part) for part in parts]


@correct("decode", expect="optimal")
class TossesACoinAtATie(Sound):
    def answers(self, shots):
        return [self.solver()(shot) for shot in shots]

    def weight(self, p):
        return super().weight(p) + 1e-6 * random.random()


@correct("decode")
class RoundsItsWeights(Sound):
    def weight(self, p):
        return round(-2 * math.log(max(p, 1e-12)))


@correct("decode")
class DiscardsCrowdedShots(Sound):
    def answers(self, shots):
        return [self.solve(shot) if shot.bit_count() < 3 else None for shot in shots]

    def packed(self, answer):
        return [*super().packed(answer or 0), answer is None]


@correct("decode")
class BpOsd(BeliefPropagation):
    pass


@correct("decode")
class BpLsd(BeliefPropagation):
    name = "BpLsdDecoder"
