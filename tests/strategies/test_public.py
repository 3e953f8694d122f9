"""The public strategies, as a reader of `help` and a caller who mistypes meet them."""

import doctest
import inspect

import pytest

import demfuzz
from demfuzz import strategies


@pytest.mark.parametrize("name", strategies.__all__)
def test_the_docstring_explains_each_keyword_and_its_example_runs(name):
    strategy = getattr(strategies, name)
    arguments = strategy.__doc__.partition("Args:")[2].partition("Example:")[0]
    assert all(f" {keyword}: " in arguments for keyword in inspect.signature(strategy).parameters)
    example = doctest.DocTestParser().get_doctest(strategy.__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert (failed, attempted) == (0, 4)
    assert name in dir(strategies)


@pytest.mark.parametrize(
    ("name", "keywords", "error", "said"),
    [
        ("dems", {"shapes": "code"}, TypeError, "'shapes'; did you mean 'shape'?"),
        ("circuits", {"with": "subnormal"}, TypeError, "did you mean 'with_'?"),
        ("terms", {"depth": 1}, TypeError, "did you mean 'max_depth'?"),
        ("equivalent_pairs", {"shape": "any"}, TypeError, "unexpected keyword argument 'shape'"),
        ("terms", {"max_size": -1}, ValueError, "max_size must be a whole number"),
        ("dems", {"without": "hyperedges"}, demfuzz.InputError, "did you mean 'hyperedge'?"),
        ("circuits", {"shape": "layerd"}, demfuzz.InputError, "shape= has the unknown name"),
        ("circuits", {"only": "cnot,sqrtx"}, demfuzz.InputError, "did you mean 'SQRT_X'?"),
        ("dems", {"shape": "?"}, demfuzz.InputError, "choose from any, code, graphlike"),
        ("circuits", {"shape": "code", "without": "TICK"}, demfuzz.InputError, "needs 'TICK'"),
    ],
)
def test_a_mistake_names_the_function_and_the_nearest_right_word(name, keywords, error, said):
    with pytest.raises(error) as raised:
        getattr(strategies, name)(**keywords)
    message = str(raised.value)
    assert message.startswith(f"{name}()") and said in message and "--" not in message
