"""Mistakes in a call of a public strategy, told with its name and the nearest right word."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import ParamSpec, TypeVar

from ..terms.errors import InputError, nearest

P = ParamSpec("P")
T = TypeVar("T")


def checked(strategy: Callable[P, T]) -> Callable[P, T]:
    keywords = list(inspect.signature(strategy).parameters)

    @wraps(strategy)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        for name in kwargs:
            if name not in keywords:
                mistake = f"got an unexpected keyword argument {name!r}{nearest(name, keywords)}"
                raise TypeError(f"{strategy.__name__}() {mistake}")
        try:
            return strategy(*args, **kwargs)
        except InputError as error:
            raise InputError(f"{strategy.__name__}(): {error}") from None

    return call


def require_among(keyword: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            advice = nearest(name, known) or nearest(name.upper(), known)
            advice = advice or f"; choose from {', '.join(known)}"
            raise InputError(f"{keyword}= has the unknown name {name!r}{advice}")
