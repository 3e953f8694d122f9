"""A simulator's shots must fit the circuit's exact distribution.

Each call's shots are tested by themselves, so a simulator that is seeded alike at every call is
correct. More are asked for while they are cheap, or while the last ones looked suspicious.
"""

from __future__ import annotations

import zlib
from dataclasses import replace

from ....reports.call_options import Setup
from ....terms.limits import MAX_SHOTS_IN_A_CALL
from ....terms.model import Circuit
from ...calls import Reply, Request
from ...outcomes import Failure, Outcome, failure_in
from ...portable.troubles import OutOfMemory, TimedOut
from ..kind import Answered

# The first call on each input is small, since the simulator may be slow.
_FIRST_SHOTS = 100
# None is a multiple of 64, so that a simulator's last, partly filled batch is used.
_USUAL_SHOTS = 3_000
_OCCASIONAL_SHOTS = 24_050
_MOST_RESULTS = 1 << 25
_GROWTH = 8
# What a call may cost when nothing is suspected, and the share of --timeout when something is.
_USUAL_SECONDS = 0.03
_SHARE_OF_TIMEOUT = 0.2
_DEAR_SECONDS = 0.1
# A failure is followed by its shrinking, whose candidates need as many shots as it did.
_EXAMPLES_AFTER_A_FAILURE = 100


class ShotTester:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        # These get all the shots that there is time for, so that a failure repeats.
        self._suspects: set[str] = set()
        self._shots_of_late, self._examples_since_failure = 0, 0
        self.first_shots = _FIRST_SHOTS

    def judge(self, example: Answered) -> Outcome:
        from ....oracles.simulators.judge import ShotJudge
        from ....oracles.simulators.shots import Shots

        assert isinstance(example.given, Circuit)
        judge = ShotJudge(example.given, self._setup.tolerance)
        self._examples_since_failure += 1
        self._suspects.update([example.text] * example.is_picked)
        reply = example.reply
        assert isinstance(reply.value, Shots)
        calls = [(reply.value.count, reply.seconds)]
        while True:
            shots = reply.value
            assert isinstance(shots, Shots)
            result, is_suspicious = judge.judged(shots)
            more = self._more_shots(example, calls, shots.width, is_suspicious)
            if result.verdict != "equivalent" or not more:
                break
            reply = example.call(
                Request(example.text, example.args, detail=more, with_property=False)
            )
            if reply.status != "returned":
                return self._failure_in(reply, more, calls[0][1] > _DEAR_SECONDS)
            calls.append((more, reply.seconds))
            # Where a call's time is nearly all in compiling, a small first one is wasted.
            if len(calls) == 2 and calls[0][1] > _DEAR_SECONDS and reply.seconds < 2 * calls[0][1]:
                self.first_shots = min(more, _USUAL_SHOTS)
        # Shots can refute a distribution, but never prove it.
        example.answers.append(replace(result, verdict="undecided") if result else result)
        if result.verdict != "different":
            return "passed" if result else "undecided"
        if example.text not in self._suspects:
            self._suspects.add(example.text)
            self._shots_of_late, self._examples_since_failure = calls[-1][0], 0
        return Failure(
            "mismatch", "samples the wrong distribution", result=result, output=shots.tally()
        )

    def _failure_in(self, reply: Reply, shots: int, is_dear: bool) -> Outcome:
        failure = failure_in(reply)
        if failure is None:
            return "declined"
        # It was we who guessed that so many shots would fit the limits.
        is_a_guess = shots > _USUAL_SHOTS or is_dear
        if is_a_guess and isinstance(reply.trouble, TimedOut | OutOfMemory):
            return "undecided"
        return replace(
            failure,
            message=f"{failure.message}\nIt was asked for {shots:,} shots.",
            signature=f"{failure.signature} with many shots".strip(),
        )

    def _more_shots(
        self,
        example: Answered,
        calls: list[tuple[int, float]],
        width: int,
        is_suspicious: bool,
    ) -> int:
        """How many to ask for next; 0 if the last were enough, or more would take too long."""
        (shots, seconds), patience = calls[-1], _SHARE_OF_TIMEOUT * self._setup.timeout
        if is_suspicious or example.explain or example.text in self._suspects:
            wanted = MAX_SHOTS_IN_A_CALL
        elif self._shots_of_late and self._examples_since_failure < _EXAMPLES_AFTER_A_FAILURE:
            wanted = max(self._shots_of_late, _USUAL_SHOTS * (seconds < _USUAL_SECONDS / _GROWTH))
        else:
            is_occasion = zlib.crc32(example.text.encode()) % _GROWTH == 0
            wanted = _OCCASIONAL_SHOTS if is_occasion else _USUAL_SHOTS
            allowance = max(_USUAL_SECONDS, 4 * calls[0][1]) * (_GROWTH if is_occasion else 1)
            patience = min(patience, allowance)
        if calls[0][1] > _DEAR_SECONDS:  # too few shots would waste what the first call cost
            patience = max(patience, min(3 * calls[0][1], 0.8 * self._setup.timeout))
        # A call's time is partly fixed, such as for compiling. Two calls show how much.
        earlier_shots, earlier_seconds = calls[-2] if len(calls) > 1 else (0, 0.0)
        each = max(seconds - earlier_seconds, seconds / 4, 1e-6) / (shots - earlier_shots)
        affordable = shots + int((patience - seconds) / each)
        step = max(_GROWTH * shots + 50, _USUAL_SHOTS)
        more = min(wanted, step, affordable, _MOST_RESULTS // max(width, 1))
        return more if more >= 2 * shots else 0
