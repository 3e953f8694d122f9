"""Inside the sandbox: inputs from the user's own strategy or generator, which `--inputs` names."""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator
from itertools import count, islice
from typing import Any, NamedTuple

from ...terms.errors import InputError
from ..arguments import is_strategy
from ..calls import Fit, Reply, Request
from ..inputs import is_many, side_of
from ..portable.exceptions import described
from .loading import Job, Loaded


class Order(NamedTuple):
    """A request's `detail`: so many of the inputs of one worker, from its `first` on."""

    seed: int
    worker: int
    shards: int
    first: int
    size: int


class Supplier:
    def __init__(self, job: Job, loaded: Loaded) -> None:
        self._name, self._found = job.target.name, loaded.found.thing
        if not (is_strategy(self._found) or callable(self._found) or is_many(self._found)):
            raise InputError(
                f"--inputs {self._name} is a {type(self._found).__name__}, and should be a "
                "Hypothesis strategy, or a function that yields circuits or models"
            )
        self._items: Iterator[object] | None = None
        self.fits: dict[str, Fit] = {}

    def call(self, request: Request) -> Reply:
        """The reply's value is a list of texts, which is short once there are no more."""
        order = request.detail
        assert isinstance(order, Order)
        try:
            if self._items is None:
                self._items = islice(self._share(order), order.first, None)
            items = list(islice(self._items, order.size))
        except Exception as error:
            return Reply("misuse", f"--inputs {self._name} raised {described(error)}")
        try:
            return Reply("returned", value=[side_of(item, "each").text for item in items])
        except (TypeError, InputError) as error:
            return Reply("misuse", f"--inputs {self._name}: {error}")

    def _share(self, order: Order) -> Iterator[object]:
        _seed(order.seed)
        made = self._found() if callable(self._found) else self._found
        if is_strategy(made):
            for batch in count():
                yield from _drawn(made, f"{order.seed} {order.worker} {batch}", order.size)
        elif is_many(made):
            # Every worker goes through the same ones, and takes its turn.
            yield from islice(made, order.worker, None, order.shards)
        else:
            _seed(order.seed + order.worker)
            yield from [made] * (order.worker == 0)
            while True:
                yield self._found()


def _seed(seed: int) -> None:
    random.seed(seed)
    if numpy := sys.modules.get("numpy"):
        numpy.random.seed(seed % (1 << 32))


def _drawn(strategy: Any, seed: str, size: int) -> list[object]:
    from ..search import draws

    return draws(strategy, seed, max(size, 50))
