"""`normalize` and `inspect`: their paths for large models, and models that are hard on them."""

from random import Random

import pytest
import stim

import demfuzz
from demfuzz.oracles.models.inspection import inspect
from demfuzz.oracles.models.scoped.normal_text import normal_text
from demfuzz.reports.render.inspection import description
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.terms.limits import MAX_NESTING
from demfuzz.terms.model import Model
from demfuzz.terms.text.syntax import render
from demfuzz.terms.text.table import read_scoped

MOST = 2**60 - 1


class AsIfLarge(Model):
    def scoped_tables(self):
        return read_scoped(self.text, chunk=200)


def crowded_model(random):
    """Errors that collide, cancel and share long beginnings."""
    names = [*(f"D{k}" for k in range(random.choice([2, 18]))), "L0", "L1", "L10"]
    names = names[random.choice([0, 0, -3]) :]
    lines = []
    for _ in range(30):
        targets = names[: random.choice([0, 12, 13])] + random.choices(names, k=random.randrange(4))
        p = random.choice([0, 1, 0.5, 1e-20, random.random()])
        lines.append(f"error({p}) {' '.join(targets)}")
    return "\n".join(lines)


@pytest.mark.parametrize("count", [50, pytest.param(600, marks=pytest.mark.slow)])
def test_the_path_for_large_models_prints_what_the_ordinary_one_does(count):
    allowed = DEM.allowed(("huge-index", "huge-count", "deep-nesting"), ("many-errors",))
    by_columns = 0
    for seed in range(count):
        for text in (render(DEM.draw(Dice(seed), allowed)[0]), crowded_model(Random(seed))):
            small, large = Model(text), AsIfLarge(text)
            by_columns += large.scoped_tables() is not None
            assert normal_text(large) == normal_text(small), text
            assert description("a", inspect(large)) == description("a", inspect(small)), text
    assert by_columns > 1.5 * count


def declaring_model(random, depth=0):
    lines = []
    for _ in range(random.randrange(1, 5)):
        roll = random.random()
        if roll < 0.35 and depth < 2:
            lines.append(
                f"repeat {random.randrange(3)} {{\n{declaring_model(random, depth + 1)}\n}}"
            )
        elif roll < 0.5:
            lines.append(f"shift_detectors({random.randrange(3)}) {random.randrange(2)}")
        else:
            lines.append(f"detector({random.randrange(100)}) D{random.randrange(3)}")
    return "\n".join(lines)


def test_a_detector_keeps_the_coordinates_of_its_first_declaration():
    normal = demfuzz.normalize("repeat 1 {\ndetector(1) D0\n}\ndetector(2) D0")
    assert normal.get_detector_coordinates() == {0: [1]}
    for seed in range(300):
        model = stim.DetectorErrorModel(declaring_model(Random(seed)))
        normal = demfuzz.normalize(model)
        places = [m.flattened().get_detector_coordinates() for m in (model, normal)]
        assert places[0] == places[1], model
        assert demfuzz.normalize(normal) == normal


def test_an_approximate_model_is_called_approximate(quick_cli, here):
    exact = "E(0.2) X0\nM 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]"
    disjoint = exact.replace("\n", "\nELSE_CORRELATED_ERROR(0.25) X1\n", 1)
    (here / "exact.stim").write_text(exact)
    (here / "disjoint.stim").write_text(disjoint)
    assert quick_cli("normalize", "exact.stim")[2] == ""
    code, out, err = quick_cli("normalize", "disjoint.stim")
    assert (code, stim.DetectorErrorModel(out).num_errors) == (0, 2)
    assert "approximate" in err
    with pytest.warns(UserWarning, match="approximate") as caught:
        demfuzz.normalize(disjoint)
    assert caught[0].filename == __file__


def nest(body, each="", depth=MAX_NESTING):
    return f"repeat {MOST} {{\n{each}" * depth + body + "}\n" * depth


WIDE = "error(0.1) " + " ".join(f"D{k}" for k in range(100_000)) + "\n"
HARD = {
    "a wide error in a long loop": f"repeat 99999 {{\n{WIDE}shift_detectors 100001\n}}\n",
    "a wide error, deep down": "error(0.1) D7\n" + nest(WIDE, "shift_detectors 3\n"),
    "many deep nests": nest("error(0.1) D0\n", "error(0.1) D1\nshift_detectors 7\n") * 100,
    "many blocks": "repeat 2 {\nerror(0.1) D0\n}\nerror(0.2) D1\n" * 20_000,
    "many blocks, deep down": nest("repeat 2 {\nerror(0.1) D0\n}\n" * 20_000, depth=127),
}


@pytest.mark.slow
@pytest.mark.parametrize("text", HARD.values(), ids=HARD)
def test_a_hard_model_is_normalised_and_described_in_a_page(text):
    model = Model(text)
    assert normal_text(model).count("repeat") == text.count("repeat")
    assert len(description("a", inspect(model))) < 20_000


def test_a_count_too_long_to_read_is_given_by_its_size():
    assert "(about 10^2312 once unrolled)" in description(
        "a", inspect(Model(nest("error(1) D0\n")))
    )
