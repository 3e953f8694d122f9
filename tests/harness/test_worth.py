"""What a clean run is worth, and mistakes in the set-up that look like findings."""

import functools
import inspect
import sys
import threading
from collections import Counter
from pathlib import Path

import pytest
import stim

import demfuzz
from demfuzz.harness.fuzzing.acceptance.reasons import Wordings, commonest
from demfuzz.harness.tracing.tracer import Tracer
from demfuzz.terms.limits import MAX_TRACED_LINES
from tests.harness import guided_passes as passes


def fuzz(target, examples=30, **options):
    return demfuzz.fuzz(target, examples=examples, seed=1, **options)


def unreached(report):
    """The first line of each stretch."""
    places = (entry.rpartition(":") for entry in report.coverage["unreached"])
    return [
        report.source[file].splitlines()[int(span.partition("-")[0]) - 1].strip()
        for file, _, span in places
    ]


class Callable:
    def __call__(self, model):
        return passes.has_a_dead_branch(model)


def with_option(option, model):
    return passes.has_a_dead_branch(model)


@pytest.mark.parametrize(
    ("target", "own_lines"),
    [
        (passes.has_a_dead_branch, 0),
        (lambda model: passes.has_a_dead_branch(model), 1),
        (Callable(), 1),
        (Callable().__call__, 1),
        (functools.partial(with_option, 3), 1),
    ],
)
def test_unreached_lines_are_those_of_the_pass_and_of_what_it_calls(target, own_lines):
    report = fuzz(target, 5)
    assert (report.coverage["lines"], report.coverage["reached"]) == (5 + own_lines, 2 + own_lines)
    assert unreached(report) == ["_never_called(model)", "return model"]
    first = inspect.getsourcelines(passes.has_a_dead_branch)[1]
    assert report.coverage["unreached"][0].endswith(f"guided_passes.py:{first + 3}-{first + 6}")


def test_a_library_that_is_imported_in_the_call_is_followed_but_not_its_import(here):
    (here / "library.py").write_text(
        "def table():\n    if 0 > len(''):\n        print()\n"
        "TABLE = table()\n"
        "def run(model):\n    if model is None:\n        return 'no'\n    return model\n"
    )
    (here / "mine.py").write_text(
        "def f(model):\n    import library\n    return library.run(model)"
    )
    report = fuzz("mine:f", 5)
    assert report.coverage == {"lines": 5, "reached": 4, "unreached": ["library.py:7"]}


def test_lines_that_run_in_a_thread_are_reached():
    def work(model):
        return model.num_errors

    def threaded(model):
        thread = threading.Thread(target=work, args=[model])
        thread.start()
        thread.join()
        return model

    assert fuzz(threaded, 5).coverage == {"lines": 5, "reached": 5, "unreached": []}


def test_a_target_that_is_not_python_has_no_coverage():
    assert fuzz(stim.DetectorErrorModel.flattened, 5).coverage == {}
    assert fuzz(None, 5, cmd="cat").coverage == {}


def test_tracing_gives_a_debugger_its_hook_back_and_lets_go_of_a_long_call():
    def long():
        for _ in range(MAX_TRACED_LINES):
            pass
        return sys.gettrace()

    def theirs(*_):
        return None

    before, tracer = sys.gettrace(), Tracer(long)
    sys.settrace(theirs)
    try:
        with tracer.tracing():
            at_the_end = long()
        after = sys.gettrace()
    finally:
        sys.settrace(before)
    assert (at_the_end, after) == (None, theirs)


def test_a_call_that_is_slow_only_when_traced_is_no_timeout():
    def slow_once_when_traced(model):
        while sys.gettrace() and model.num_errors == 2:
            threading.Event().wait(1)
        return model

    inputs = ["error(0.1) D0", "error(0.1) D0\nerror(0.1) D1"]
    report = demfuzz.fuzz(slow_once_when_traced, inputs=inputs, timeout=0.5)
    assert (report.findings, report.outcomes["undecided"]) == ([], 1)


def reasons(*messages):
    workers = Wordings(), Wordings()
    counts = Counter(workers[at % 2].wording_of(text) for at, text in enumerate(messages))
    return [(row.reason, row.examples) for row in commonest(counts)]


def test_reasons_keep_what_their_messages_share():
    assert reasons(
        "ValueError: at most 2 detectors, but got 3 in error(0.25) D0 D1 D7",
        "ValueError: at most 2 detectors, but got 14 in error(1e-05) D3 ^ L2\nand more",
        "ValueError: no rule for MR",
    ) == [
        ("ValueError: at most 2 detectors, but got … in error…", 2),
        ("ValueError: no rule for MR", 1),
    ]


def test_many_reasons_make_few_rows_with_the_same_total():
    gates = [f"ValueError: no rule for {name}" for name in stim.gate_data()]
    assert [n for _, n in reasons(*gates)] == [len(gates)]
    rows = reasons(*(f"KeyError: {'ab' * k}" for k in range(1, 50)))
    assert (len(rows), sum(n for _, n in rows)) == (20, 49)


def test_a_run_that_judged_little_says_why():
    def picky(model):
        if model.num_errors != 97:
            raise ValueError(f"needs 97 errors, not {model.num_errors}")
        return model

    report = fuzz(picky, allow_raises=[ValueError, "KeyError"])
    assert [(row.reason, row.examples) for row in report.declined] == [
        ("ValueError: needs 97 errors, not …", 30)
    ]
    few, unmatched = report.warnings
    assert "None of 30 inputs could be judged" in few
    assert "'KeyError' never matched" in unmatched


def test_a_pass_that_changes_nothing_is_warned_of_only_where_that_means_something():
    (warning,) = fuzz(passes.unrelated).warnings
    assert "changed none" in warning
    assert fuzz(passes.has_a_dead_branch).warnings == []
    assert fuzz(passes.unrelated, against=passes.unrelated).warnings == []
    assert fuzz(passes.unrelated, property=lambda given, output: True).warnings == []
    assert demfuzz.fuzz(passes.unrelated, inputs=["error(0.1) D0"]).warnings == []


def test_the_wrong_kind_is_a_finding_that_names_the_right_one():
    report = fuzz(stim.Circuit.decomposed, kind="dem", max_findings=1)
    assert "probably the set-up" in report.warnings[0]
    assert "--kind circuit" in report.findings[0].explanation
    declined = fuzz(stim.Circuit.decomposed, 5, kind="dem", allow_raises=TypeError)
    assert 'kind="circuit"' in declined.warnings[0]


def test_a_missing_module_is_named():
    def imports(model):
        import no_such_decoder  # noqa: F401

    (warning,) = fuzz(imports, max_findings=1).warnings
    assert "set-up" in warning
    assert "no_such_decoder" in warning


def test_a_wrong_answer_or_a_rare_exception_is_not_put_down_to_the_set_up():
    def raises_on_loops(model):
        assert "repeat" not in str(model)
        return model

    for target in (raises_on_loops, lambda model: ""):
        report = fuzz(target, 100, max_findings=1)
        assert (len(report.findings), report.warnings) == (1, [])


@pytest.mark.slow
def test_workers_add_up_their_lines_and_reasons(here):
    (here / "mine.py").write_text(
        "def f(model):\n"
        "    if model.num_errors > 1:\n        raise ValueError(f'{model.num_errors} errors')\n"
        "    if model is None:\n        return ''\n"
        "    return model.flattened()\n"
    )
    report = fuzz("mine.py:f", 80, workers=2, allow_raises="ValueError")
    assert report.coverage == {"lines": 5, "reached": 4, "unreached": ["mine.py:5"]}
    assert [row.examples for row in report.declined] == [report.outcomes["declined"]]
    assert report.source == {"mine.py": Path("mine.py").read_text()}
