"""What the rest of demfuzz reads from the table of comparisons."""

import pytest

import demfuzz
from demfuzz.oracles.comparisons import asked, change_made
from demfuzz.oracles.criteria import Criteria

READ = "X_ERROR(0.1) 0\nM 0\nDETECTOR(1) rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]\n"


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({}, ["model", "signs"]),
        ({"ignore": "signs"}, ["model"]),
        ({"same": "distance,operation", "match": "any"}, ["any", "operation", "distance"]),
        ({"also": "counts"}, ["model", "signs", "counts"]),
    ],
)
def test_the_rows_that_options_ask_for(options, names):
    assert [row.name for row in asked(Criteria(**options))] == names


@pytest.mark.parametrize(
    ("output", "options", "words"),
    [
        (READ.replace("0.1", "0.2"), {}, "changes the error model"),
        (READ.replace("0.1", "0.2"), {"match": "any"}, "changes the error model"),
        ("X 0\n" + READ, {}, "changes the signs"),
        ("S 0\n" + READ + "H 0", {"same": "operation"}, "changes what the circuit does"),
        (READ.replace("DETECTOR(1) rec[-1]", ""), {"same": "distance"}, "lowers the distance"),
        (READ + "M 1\nDETECTOR rec[-1]", {"match": "basis"}, "changes what the detectors span"),
        (READ.replace("(1)", "(2)"), {"also": "coordinates"}, "changes the coordinates"),
        (READ + "DETECTOR", {"also": "counts"}, "changes the counts"),
        (READ + "TICK", {"also": "annotations"}, "changes the ticks, tags or qubit coordinates"),
    ],
)
def test_the_words_for_a_change_stay_as_stored_findings_have_them(output, options, words):
    assert change_made(demfuzz.check(READ, output, **options)) == words
