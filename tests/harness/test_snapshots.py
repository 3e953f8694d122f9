import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import stim

import demfuzz
from demfuzz.harness.pytest_plugin.snapshot import SnapshotArguments, Snapshots

STORED = Path(__file__).parent.parent / "reports" / "format_1"
MANY = """
import pytest, stim

LONG = pytest.param("x", id="x" * 300)

@pytest.mark.parametrize("name", ["a/b", "a:b", "A", "a", "..", LONG, "é"])
def test_names(dem_snapshot, name):
    dem_snapshot(f"error(0.1) D{sum(map(ord, name))}")

class TestGroup:
    def test_several(self, dem_snapshot):
        dem_snapshot("error(0.1) D0")
        dem_snapshot(stim.Circuit("X_ERROR(0.2) 0\\nM 0\\nDETECTOR rec[-1]"))
        dem_snapshot("error(0.3) D0", name="third")
"""


@pytest.fixture
def suite(pytester, monkeypatch):
    # Cached bytecode would hide an edit of the same length within the same second.
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def run(source, *arguments):
        pytester.makepyfile(test_mine=source)
        plugins = ["--disable-plugin-autoload", "-pdemfuzz.harness.pytest_plugin", "-pxdist.plugin"]
        return pytester.runpytest_subprocess(
            *plugins, "-pno:cacheprovider", "--assert=plain", *arguments
        )

    return run


def snapshot_of(text):
    return f"def test_it(dem_snapshot):\n    dem_snapshot({text!r})\n"


def test_record_refactor_break_and_record_again(suite, pytester):
    first = snapshot_of("repeat 2 {\nerror(0.1) D0\n}")
    missing = suite(first)
    missing.assert_outcomes(failed=1)
    missing.stdout.fnmatch_lines(["*--dem-snapshot-update*"])
    suite(first, "--dem-snapshot-update").assert_outcomes(passed=1)
    file = pytester.path / "__dem_snapshots__/test_mine/test_it.dem"
    recorded = "# demfuzz snapshot, format 1\nrepeat 2 {\n    error(0.1) D0\n}\n"
    suite(snapshot_of("error(0.18) D0"), "--dem-snapshot-update").assert_outcomes(passed=1)
    assert file.read_text() == recorded
    broken = suite(snapshot_of("error(0.2) D0 "))
    broken.assert_outcomes(failed=1)
    broken.stdout.fnmatch_lines(["*0.18*in test_it.dem:3*"])
    suite(snapshot_of("error(0.2) D0"), "--dem-snapshot-update").assert_outcomes(passed=1)
    assert "error(0.2) D0" in file.read_text()


@pytest.mark.slow
def test_awkward_names_several_snapshots_xdist_and_unused_ones(suite, pytester):
    suite(MANY, "--dem-snapshot-update", "-n", "2").assert_outcomes(passed=8)
    folder = pytester.path / "__dem_snapshots__/test_mine"
    assert len({file.name.lower() for file in folder.glob("*.dem")}) == 10
    for selection in (["-k", "several"], ["test_mine.py::TestGroup"]):
        suite(MANY, *selection).stdout.no_fnmatch_line("unused:*")
    fewer = suite(MANY.replace('"A", ', "").replace('dem_snapshot("error(0.3)', "#"), "-n", "2")
    fewer.assert_outcomes(passed=7)
    assert len([line for line in fewer.outlines if line.startswith("unused:")]) == 2
    assert len(list(folder.glob("*.dem"))) == 10


def test_a_snapshot_of_format_1_opens_and_a_newer_one_is_left_alone(suite, pytester):
    folder = pytester.path / "__dem_snapshots__/test_mine"
    folder.mkdir(parents=True)
    file = Path(shutil.copy(STORED / "snapshot.dem", folder / "test_it.dem"))
    suite(snapshot_of("error(0.1) D0 D1\nerror(0.1) D1 D2\nerror(0.2) L0")).assert_outcomes(
        passed=1
    )
    file.write_text(file.read_text().replace("format 1", "format 2"))
    suite(snapshot_of(""), "--dem-snapshot-update").stdout.fnmatch_lines(["*newer demfuzz*"])
    assert "format 2" in file.read_text()


@pytest.fixture
def snapshot(tmp_path):
    """One run of a test that takes one snapshot, without a pytest of its own."""
    item = SimpleNamespace(path=tmp_path / "test_mine.py", name="test_it", listchain=list)

    def run(model, *, update=False, **options):
        snapshots = Snapshots(item, SimpleNamespace(note=lambda *_: None), update=update)
        snapshots.compare(SnapshotArguments(model, **options))

    run.folder = tmp_path / "__dem_snapshots__/test_mine"
    return run


NOISY = (
    "R 0 1\nX_ERROR(0.1234567891234) 0\nCX 0 1\nTICK\nM 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]\n"
)
CODE = "R 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]\n"


def test_under_the_same_operation_the_circuit_is_stored_whole(snapshot):
    snapshot(stim.Circuit(NOISY), same="operation", update=True)
    stored = (snapshot.folder / "test_it.stim").read_text()
    assert stored == "# demfuzz snapshot, format 1\n" + NOISY
    snapshot(NOISY.replace("CX 0 1", "H 1\nCZ 0 1\nH 1"), same="operation")
    with pytest.raises(AssertionError, match="circuit does not match"):
        snapshot(NOISY.replace("R 0 1", "R 0"), same="operation")
    with pytest.raises(demfuzz.InputError, match="two circuits"):
        snapshot("error(0.1) D0", same="operation", update=True)


def test_a_circuit_stored_by_0_2_opens(snapshot):
    snapshot.folder.mkdir(parents=True)
    shutil.copy(
        STORED.with_name("format_1_from_0_2") / "snapshot.stim", snapshot.folder / "test_it.stim"
    )
    unrolled = "R 0 1\n" + "CX 0 1\nMR 1\nDETECTOR rec[-1]\n" * 2
    snapshot(unrolled, same="operation")
    with pytest.raises(AssertionError, match="does not match"):
        snapshot(unrolled.replace("R 0 1", "R 1"), same="operation")


def swapped(text):
    return text.replace("[-1]", "[-3]").replace("[-2]", "[-1]").replace("[-3]", "[-2]")


LOPSIDED = NOISY.replace("TICK", "TICK\nX_ERROR(0.25) 1")
PLACED = LOPSIDED.replace("R rec[-1]", "R(1) rec[-1]").replace("R rec[-2]", "R(2) rec[-2]")
# For each comparison: what is recorded, what it accepts and refuses, and the file's suffix.
CASES = {
    "same=distance": (CODE, CODE + "TICK", CODE.replace("rec[-1] rec[-2]", "rec[-2]"), ".stim"),
    "match=any": (LOPSIDED, swapped(LOPSIDED), NOISY, ".dem"),
    "match=basis": (LOPSIDED, LOPSIDED.replace("rec[-2]", "rec[-2] rec[-1]"), NOISY, ".stim"),
    "match=coordinates": (PLACED, PLACED + "TICK", swapped(PLACED), ".dem"),
    "also=annotations": (NOISY, NOISY.replace("R 0 1", "R 1 0"), NOISY + "TICK", ".stim"),
    "also=coordinates": (PLACED, PLACED + "TICK", LOPSIDED, ".dem"),
    "also=counts": (NOISY, NOISY + "TICK", NOISY + "DETECTOR", ".dem"),
    "also=decomposition": (LOPSIDED, LOPSIDED + "TICK", NOISY, ".dem"),
    "ignore=disjointness": (LOPSIDED, LOPSIDED + "TICK", NOISY, ".dem"),
}


@pytest.mark.parametrize("option", CASES)
def test_every_comparison_works_in_a_snapshot(snapshot, option):
    recorded, accepted, refused, suffix = CASES[option]
    options = dict([option.split("=")])
    snapshot(recorded, update=True, **options)
    assert [file.suffix for file in snapshot.folder.iterdir()] == [suffix]
    snapshot(accepted, **options)
    with pytest.raises(AssertionError, match="does not match"):
        snapshot(refused, **options)


def test_a_test_that_switches_form_is_told_and_loses_nothing(snapshot):
    snapshot(NOISY, update=True)
    with pytest.raises(AssertionError, match=r"stores a circuit, and test_it\.dem holds a model"):
        snapshot(NOISY, same="operation")
    snapshot(NOISY, same="operation", update=True)
    snapshot(NOISY)


def test_an_empty_model_warns_that_it_cannot_fail(snapshot):
    for update in (True, False):
        with pytest.warns(UserWarning, match="cannot fail") as caught:
            snapshot("H 0\nCX 0 1", update=update)
        assert len(caught) == 1


@pytest.mark.slow
def test_the_other_form_is_listed_as_unused(suite):
    source = f"def test_it(dem_snapshot):\n    dem_snapshot({NOISY!r}, same='operation')\n"
    suite(source, "--dem-snapshot-update").stdout.fnmatch_lines(["recorded: *test_it.stim"])
    switched = suite(source.replace("operation", "model"), "--dem-snapshot-update")
    switched.stdout.fnmatch_lines(["recorded: *test_it.dem", "unused: *test_it.stim"])


def test_a_stored_circuit_that_is_now_refused_says_why_and_can_be_recorded_again(snapshot):
    snapshot(NOISY, same="operation", update=True)
    (file,) = snapshot.folder.iterdir()
    file.write_text("M 0\nDETECTOR rec[-1] rec[-0]")
    with pytest.raises(AssertionError, match=r"rec\[-0\]"):
        snapshot(NOISY, same="operation")
    snapshot(NOISY, same="operation", update=True)
    snapshot(NOISY, same="operation")
