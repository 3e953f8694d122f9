"""Public functions whose parameters are the fields of a record."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
Record = TypeVar("Record")
T = TypeVar("T")


def taking(record: Callable[P, Record]) -> Callable[[Callable[[Record], T]], Callable[P, T]]:
    """Give a function of one record the record's own parameters, for callers and for editors."""

    def decorate(function: Callable[[Record], T]) -> Callable[P, T]:
        @wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> T:
            __tracebackhide__ = True
            return function(record(*args, **kwargs))

        returns = inspect.signature(function).return_annotation
        vars(call)["__signature__"] = inspect.signature(record).replace(return_annotation=returns)
        return call

    return decorate
