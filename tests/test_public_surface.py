"""What an editor shows of the public functions, and what they say of a mistake."""

import ast
import doctest
import inspect
from dataclasses import fields

import pytest

import demfuzz
from demfuzz.harness.options import FuzzOptions
from demfuzz.oracles.criteria import CheckOptions

RECORDS = {
    demfuzz.check: CheckOptions,
    demfuzz.assert_equivalent: CheckOptions,
    demfuzz.fuzz: FuzzOptions,
    demfuzz.assert_preserves: FuzzOptions,
}


@pytest.mark.parametrize("function", [*RECORDS, demfuzz.normalize], ids=lambda f: f.__name__)
def test_a_docstring_has_arguments_and_an_example_that_runs(function):
    assert "Args:" in function.__doc__
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, "example", None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 1) == (0, True)


@pytest.mark.parametrize("function", RECORDS, ids=lambda f: f.__name__)
def test_each_option_is_a_keyword_that_is_written_out(function):
    (definition,) = ast.parse(inspect.getsource(function)).body
    written = {arg.arg for arg in definition.args.args + definition.args.kwonlyargs}
    assert {field.name for field in fields(RECORDS[function])} <= written


@pytest.mark.parametrize("function", [demfuzz.check, demfuzz.fuzz], ids=lambda f: f.__name__)
def test_each_keyword_is_explained_and_has_its_flags_default(function):
    parameters = inspect.signature(function).parameters
    assert [name for name in parameters if f" {name}: " not in function.__doc__] == []
    assert all(parameters[f.name].default == f.default for f in fields(RECORDS[function]))


@pytest.mark.parametrize("function", RECORDS, ids=lambda f: f.__name__)
def test_a_mistyped_keyword_names_the_function_and_the_nearest(function):
    with pytest.raises(TypeError, match=rf"^{function.__name__}\(\).*'mtach'.*mean 'match'"):
        function("", "", mtach="any")


def test_a_python_caller_is_told_of_keywords_and_not_of_flags():
    with pytest.raises(demfuzz.InputError, match='same="operation" compares two circuits'):
        demfuzz.check("error(0.25) D0", "error(0.25) D0", same="operation")
