"""A check of models that have no errors must say so."""

import pytest

from demfuzz import check
from demfuzz.terms.model import Model


@pytest.mark.parametrize(
    ("line", "is_warned"),
    [
        ("error(0) D0 D1", True),
        ("detector D0  # no error", True),
        ("repeat 0 {\nerror(0.1) D0\n}", True),
        ("error(0.1) D0 D1", False),
    ],
)
def test_a_large_model_is_warned_of_as_a_small_one_is(line, is_warned):
    small, large = f"{line}\n", f"{line}\n#{' ' * 300_000}\n"
    assert Model(large).is_large
    for text in (small, large):
        assert bool(check(text, text).warnings) == is_warned
