"""Limits on time and memory, in this process and in children."""

import sys
import threading
import time
from functools import partial

import pytest

from demfuzz.terms.budget import Budget, OverBudget, heeding, within
from demfuzz.terms.errors import InputError
from demfuzz.terms.processes.child import Child, command_for
from demfuzz.terms.processes.pool import Died, results

PLENTY = 1 << 40


def endless():
    budget = Budget(10**30)
    while True:
        try:
            budget.spend()
        except Exception:
            return "caught"


def test_a_budget_ends_at_its_last_step():
    budget = Budget(1000)
    for _ in range(1000):
        budget.spend()
    with pytest.raises(OverBudget):
        budget.spend()


def test_a_limit_leaves_a_tracer_and_its_lock_alone():
    lock, before = threading.Lock(), sys.gettrace()

    def tracer(*_):
        assert lock.acquire(timeout=5)
        lock.release()
        return tracer

    sys.settrace(tracer)
    try:
        outcomes = {within(0.01, PLENTY, endless, lambda: "over") for _ in range(10)}
        assert (outcomes, sys.gettrace()) == ({"over"}, tracer)
    finally:
        sys.settrace(before)


def test_each_limit_ends_its_own_work():
    def inner(seconds):
        return lambda: within(seconds, PLENTY, endless, lambda: "inner")

    assert within(60, PLENTY, inner(0.01), lambda: "outer") == "inner"
    assert within(0.01, PLENTY, inner(60), lambda: "outer") == "outer"


def test_memory_is_limited_too():
    def hoard():
        return len([bytes(range(100)) for _ in heeding(range(10**7))])

    assert within(60, 10 << 20, hoard, lambda: "over") == "over"


def test_a_child_that_passes_a_limit_loses_only_its_own_job():
    assert list(results([partial(time.sleep, 60)], 1, seconds=0.1)) == [Died(None)]
    hoard = partial(exec, "import time; kept = b'x' * (400 << 20); time.sleep(60)")
    too_large, small = results([hoard, partial(abs, -1)], 1, memory=200 << 20)
    assert (type(too_large), small) == (Died, 1)


def test_a_child_that_cannot_start_says_why():
    with pytest.raises(InputError, match="cannot start no-such-program"):
        Child(["no-such-program"])
    child = Child(command_for("no_such_module", "main"))
    with pytest.raises(InputError, match="No module named 'no_such_module'"):
        child.has_started(60)
    assert child.end(expect_exit=True) == 1
