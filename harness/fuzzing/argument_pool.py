"""Drawing and shrinking a target's other arguments, with Hypothesis.

One run of Hypothesis draws a pool of them, so that an example costs next to nothing more. To
shrink one, the same run is made again, and goes on from the first failure that it meets.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import product
from math import prod
from operator import getitem
from typing import Any

from ...terms.errors import InputError
from ...terms.limits import MAX_GRID_CALLS
from ..arguments import Between, Drawn, OneOf, Values, call_text, plainest_first
from ..calls import Args

_POOL_SIZE = 100
_EXAMPLES_PER_POOL = 1000
_MAX_SHRINKS = 300
_MOST_LISTED = 200


class ArgumentPool:
    def __init__(
        self, spaces: Mapping[str, Values], seed: str, *, is_all_there_is: bool = False
    ) -> None:
        """Where there is no input besides, no call is worth making twice."""
        self.spaces = spaces
        self._examples_per_pool = _POOL_SIZE if is_all_there_is else _EXAMPLES_PER_POOL
        self._seed = seed
        # The seed of the latest pool, and what it holds.
        self._pool: tuple[str, list[Args]] | None = None
        self._fixed = {
            name: space.values[0]
            for name, space in spaces.items()
            if isinstance(space, OneOf) and not space.values[1:]
        }
        self.varying = [name for name in spaces if name not in self._fixed]

    def at(self, position: int) -> Args:
        """The arguments of an example. Those at the first position are the plainest."""
        if not self.varying:
            return self._fixed
        pool = self.pool(position)
        return pool[max(position - 1, 0) % len(pool)]

    def pool(self, position: int = 0) -> list[Args]:
        if not self.varying:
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
        if not self.varying:
            return args
        from ..search import search

        start, cost, verdicts = call_text(args), self.cost(args), dict[str, bool]()

        def fails_once_met(candidate: Args, is_fresh: bool) -> bool:
            # On the way to the known failure, only plainer arguments are worth a call.
            is_worth_it = not is_fresh or self.cost(candidate) <= cost
            if (text := call_text(candidate)) not in verdicts and is_worth_it:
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
        return found if found and self.cost(found) <= cost else args

    @cached_property
    def grid(self) -> list[Args] | None:
        """Every call, the cheapest first; or None if there are too many."""
        listed = [self._listed[name] for name in self.spaces]
        if (
            not all(listed)
            or prod(len(values[: MAX_GRID_CALLS + 1]) for values in listed) > MAX_GRID_CALLS
        ):
            return None
        places = sorted(product(*(range(len(values)) for values in listed)), key=sum)
        return [dict(zip(self.spaces, map(getitem, listed, at), strict=True)) for at in places]

    def cost(self, args: Args) -> int:
        """How far the values are from the plainest, in all."""
        return sum(self._place(name, args[name]) for name in self.varying)

    def near(self, name: str, value: object) -> list[object]:
        """A few other values of one argument: the plainest, and those on either side."""
        values, at = self._listed[name], self._place(name, value)
        drawn = [args[name] for args in self.pool()[:6]] if not values else []
        others = (*values[:2], *values[max(at - 1, 0) : at + 3], *drawn)
        return list({repr(other): other for other in others if repr(other) != repr(value)}.values())

    def _place(self, name: str, value: object) -> int:
        values = self._listed[name]
        if isinstance(value, int) and (isinstance(values, range) or not values):
            return abs(value - values.start) if isinstance(values, range) else abs(value)
        return next((at for at, each in enumerate(values) if repr(each) == repr(value)), 0)

    @cached_property
    def _listed(self) -> dict[str, Sequence[object]]:
        """All the values of each argument; or none, if they cannot be listed."""
        return {name: _every_value(space) for name, space in self.spaces.items()}

    def _seed_at(self, position: int) -> str:
        return f"{self._seed} {max(position - 1, 0) // self._examples_per_pool}"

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


def _every_value(space: Values) -> Sequence[object]:
    if not isinstance(space, Drawn):
        return space.values if isinstance(space, OneOf) else ()
    from ..search import draws

    # Hypothesis stops early once it has drawn all there is; or, less alike each time, on a filter.
    first, second = ({repr(v): v for v in draws(space.strategy, s, _MOST_LISTED)} for s in "ab")
    is_whole = len(first) < _MOST_LISTED // 2 and first.keys() == second.keys()
    return plainest_first(list(first.values())) if is_whole else ()
