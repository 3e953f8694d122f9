"""Drawing and shrinking a target's other arguments, with Hypothesis.

One run of Hypothesis draws a pool of them, so that an example costs next to nothing more. To
shrink one, the same run is made again, and told of the failure when it gets there.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from ...terms.errors import InputError
from ..arguments import Between, Drawn, OneOf, Values, call_text
from ..calls import Args

_POOL_SIZE = 100
_EXAMPLES_PER_POOL = 1000
_MAX_SHRINKS = 300


class ArgumentPool:
    def __init__(self, spaces: Mapping[str, Values], seed: str) -> None:
        self.spaces = spaces
        self._seed = seed
        # The seed of the latest pool, and what it holds.
        self._pool: tuple[str, list[Args]] | None = None
        self._fixed = {
            name: space.values[0]
            for name, space in spaces.items()
            if isinstance(space, OneOf) and not space.values[1:]
        }
        self.varies = len(self._fixed) < len(spaces)

    def at(self, position: int) -> Args:
        """The arguments of an example. Those at the first position are the plainest."""
        if not self.varies:
            return self._fixed
        pool = self.pool(position)
        return pool[max(position - 1, 0) % len(pool)]

    def pool(self, position: int = 0) -> list[Args]:
        if not self.varies:
            return [self._fixed]
        seed = self._seed_at(position)
        if self._pool is None or self._pool[0] != seed:
            from ..search import draws

            try:
                self._pool = seed, draws(self._strategy, seed, _POOL_SIZE)
            except Exception as error:  # the user's strategy is the user's code
                raise InputError(f"args cannot be drawn: {type(error).__name__}: {error}") from None
        return self._pool[1]

    def shrunk(
        self, args: Args, position: int, fails: Callable[[Args], bool], must_end: Callable[[], bool]
    ) -> Args:
        """The plainest arguments that fail, from those that did at this position."""
        if not self.varies:
            return args
        from ..search import search

        start, verdicts = call_text(args), dict[str, bool]()

        def fails_once_met(candidate: Args, is_fresh: bool) -> bool:
            if (text := call_text(candidate)) not in verdicts and (verdicts or text == start):
                verdicts[text] = text == start or fails(candidate)
            return verdicts.get(text, False)

        found = search(
            self._strategy,
            fails_once_met,
            seed=self._seed_at(position),
            examples=_POOL_SIZE,
            is_over=must_end,
            shrinking_limit=lambda: must_end,
            shrinks=_MAX_SHRINKS,
        )
        return found or args

    def _seed_at(self, position: int) -> str:
        return f"{self._seed} {position // _EXAMPLES_PER_POOL}"

    @cached_property
    def _strategy(self) -> Any:
        from hypothesis import strategies as st

        def strategy(space: Values) -> Any:
            if isinstance(space, Drawn):
                return space.strategy
            if isinstance(space, Between):
                return st.floats(space.low, space.high, allow_subnormal=False)
            if isinstance(values := space.values, range):
                return st.integers(values[0], values[-1])
            return st.sampled_from(values)

        in_order = st.tuples(*map(strategy, self.spaces.values()))
        return in_order.map(lambda values: dict(zip(self.spaces, values, strict=True)))
