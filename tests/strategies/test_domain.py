import pytest

from demfuzz.harness.fuzzing.acceptance.domain import Domain
from demfuzz.harness.input_space import input_space
from demfuzz.harness.kinds import kind_of
from demfuzz.harness.options import FuzzOptions
from demfuzz.reports.call_options import Setup
from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.circuit.layering import is_layered
from demfuzz.strategies.dice import Dice

SPACE = input_space(FuzzOptions(), kind_of(Setup(kind="circuit")))


def campaign(refusal, count, *, learns=True):
    """Each input's statements, features and refusal, drawn in batches as a worker draws them."""
    domain, tried = Domain(SPACE, CIRCUIT), []
    for first in range(0, count, 16):
        positions = range(first, first + 16)
        batch = [domain.draw(at, Dice(at), SPACE.features, None) for at in positions]
        for at, (program, features) in zip(positions, batch, strict=True):
            reason = refusal(program, features)
            if learns:
                domain.observe(at, bool(reason), reason)
            tried.append((program, features, reason))
    return tried


def noise_model(program, features):
    if unknown := features & {"MR", "MRX", "MRY", "noise", "noisy-measurement"}:
        return f"ValueError: no rule for {min(unknown)}"
    return "" if is_layered(program) else "ValueError: a reset or measurement is out of place"


def useful_share(tried):
    return sum(not reason and not CIRCUIT.is_trivial(has) for _, has, reason in tried) / len(tried)


def test_a_choosy_pass_soon_gets_what_it_accepts_and_still_gets_the_rest():
    tried = campaign(noise_model, 256)
    assert useful_share(campaign(noise_model, 128, learns=False)) < 0.12
    assert useful_share(tried) > 0.4
    assert sum("noise" in features for _, features, _ in tried[128:]) > 5


@pytest.mark.slow
def test_a_feature_that_the_pass_insists_on_is_learned():
    tried = campaign(lambda _, has: "" if "repeat" in has else "ValueError", 256)
    assert sum(not reason for _, _, reason in tried[128:]) > 64


def test_a_pass_that_accepts_everything_keeps_the_full_mix():
    assert campaign(lambda *_: "", 96) == campaign(lambda *_: "", 96, learns=False)


def test_learning_repeats():
    assert campaign(noise_model, 64) == campaign(noise_model, 64)
