"""The smallest input for each reason of declining, so that a wrong refusal catches the eye."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from ....strategies.edits.shrinking import line_count
from ....strategies.simplicity import rank
from ....terms.text.syntax import Program, render
from ...arguments import call_text
from ...calls import Reply
from ...plan import DeclinedInput, Shard
from ...sandbox.sandbox import Stopped
from ..evaluate import Evaluator
from ..example import Example
from ..shrinker import Shrinker
from .reasons import Wording, Wordings, split

_SHRUNK_REASONS = 20
_WORK_PER_REASON = 4000
# Of the campaign's time, but never less than the seconds.
_SHARE_FOR_SHRINKING, _SECONDS_FOR_SHRINKING = 0.05, 1.0


class Declines:
    def __init__(self, shard: Shard, evaluator: Evaluator, varying: Collection[str]) -> None:
        self._shard, self._evaluator = shard, evaluator
        self._varying = varying
        self._form = evaluator.kind.takes.format
        self._wordings = Wordings()
        self._counts: Counter[Wording] = Counter()
        self._smallest: dict[Wording, tuple[DeclinedInput, Example]] = {}
        self.total = 0

    def add(self, example: Example, reply: Reply) -> None:
        wording = self._wordings.wording_of(reply.text)
        self.total += 1
        self._counts[wording[::2]] += 1
        self._shard.count("declined", *wording)
        for entry in reply.allowed_by:
            self._shard.count("allowed", entry)
        self._offer(wording[::2], example)

    def shrink(self) -> None:
        """Once the search is over, since only then is it known which reasons will be shown."""
        share = _SHARE_FOR_SHRINKING * self._shard.plan.seconds
        end = time.monotonic() + max(share, _SECONDS_FOR_SHRINKING)
        with suppress(Stopped):
            for words, _ in self._counts.most_common(_SHRUNK_REASONS):
                self._shrink(words, self._smallest[words][1], end)

    def _shrink(self, words: Wording, example: Example, end: float) -> None:
        def is_declined_so(program: Program) -> bool:
            timeout = 10 * self._evaluator.probe_timeout
            outcome, reply, *_ = self._evaluator.evaluate(program, example.args, timeout=timeout)
            return outcome == "declined" and split(reply.text)[::2] == words

        def must_end() -> bool:
            return (
                shrinker.work > _WORK_PER_REASON or self._shard.stopped() or time.monotonic() > end
            )

        space = self._shard.plan.space
        space = replace(space, features=space.features | example.features)
        shrinker = Shrinker(self._form, is_declined_so, (), space, must_end)
        self._offer(words, example._replace(program=shrinker.shrink(example.program).program))

    def _offer(self, words: Wording, example: Example) -> None:
        best = self._smallest[words][0] if words in self._smallest else None
        if best and not best.is_odd and line_count(example.program) > best.rank[0]:
            return
        program, is_odd = example.program, bool(self._form.oddities(example.program))
        drawn = {name: value for name, value in example.args.items() if name in self._varying}
        text = "\n".join(
            filter(None, [render(program), call_text(drawn if program else example.args)])
        )
        shown = DeclinedInput(is_odd, rank(self._form, program), len(text), text, words)
        if best is None or shown < best:
            self._smallest[words] = shown, example
            self._shard.send(shown)
