import json
import os
import subprocess
import sys

import pytest
import stim

import demfuzz
from demfuzz import strategies


@pytest.fixture
def files(here):
    (here / "a.dem").write_text("error(0.1) D3 D7 L0\nerror(0.2) L0 D7 D3\ndetector(1, 2) D3\n")
    (here / "same.dem").write_text("error(0.26) D3 D7 L0")
    (here / "other.dem").write_text("error(0.3) D3 D7 L0")
    (here / "bad.dem").write_text("error(0.1) D0\nerror(2) D0")
    (here / "bad.stim").write_text("H 0\nCX 0\n")
    (here / "empty").mkdir()


def test_check_has_an_exit_code_for_each_verdict(quick_cli, files):
    assert quick_cli("check", "a.dem", "same.dem")[0] == 0
    assert quick_cli("check", "a.dem", "same.dem", "--method", "sampling")[0] == 3
    code, out, _ = quick_cli("check", "a.dem", "other.dem")
    assert code == 1
    for part in ("D3 D7 L0", "0.26  in a.dem:1, a.dem:2", "other.dem:1", "D3 at (1, 2)", "fires"):
        assert part in out


def test_check_prints_the_documented_json_and_reads_stdin(cli, files):
    result = json.loads(cli("check", "a.dem", "-", "--json", input="error(0.3) D3 D7 L0").stdout)
    assert (result["format"], result["verdict"], result["method"]) == (1, "different", "periodic")
    assert result["differences"] == [
        {"targets": ["D3", "D7", "L0"], "a": pytest.approx(0.26), "b": 0.3}
    ]


def test_a_long_list_is_cut_with_a_count(quick_cli, here):
    (here / "long.dem").write_text("repeat 5000 {\nerror(0.1) D0\nshift_detectors 1\n}")
    (here / "none.dem").write_text("")
    out = quick_cli("check", "long.dem", "none.dem")[1]
    assert "and 4,997 more target sets" in out
    assert len(out.splitlines()) < 60


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("check a.dem missing.dem", "missing.dem: cannot be read"),
        ("check a.dem empty", "empty: cannot be read"),
        ("check a.dem bad.dem", "bad.dem, line 2"),
        ("check a.dem bad.stim", "bad.stim, line 2"),
        ("check - -", "only one"),
        ("check a.dem a.dem --rtol nan", "rtol"),
        ("check a.dem a.dem --also tags", "choose from"),
        ("check a.dem", "Missing argument"),
        ("normalize a.dem -o missing/out.dem", "cannot be written"),
        ("inspect bad.dem", "line 2"),
        ("run --time -1", "above 0"),
        ("run --time nan", "above 0"),
        ("run -n 0", "above 0"),
        ("run --only nothing", "soundness"),
        ("run --corpus empty", "no .dem or .stim"),
        ("run --corpus bad.dem", "line 2"),
        ("run --out a.dem/report", "cannot hold a report"),
        ("run --no-such-flag", "No such option"),
        ("fuzz", "TARGET or --cmd"),
        ("fuzz a:b --cmd cat", "not both"),
        ("fuzz nocolon", "module:function"),
        ("fuzz missing.py:f", "cannot import"),
        ("fuzz a:b --without nothing", "hyperedge"),
        ("fuzz a:b --baseline empty", "holds no report"),
        ("replay missing", "no such folder"),
    ],
)
def test_a_mistake_gets_one_message_and_exit_code_2(quick_cli, files, arguments, message):
    code, out, err = quick_cli(*arguments.split())
    assert (code, out) == (2, "")
    assert message in err
    assert "Traceback" not in err


def test_a_fault_of_ours_is_exit_code_4(quick_cli, files, monkeypatch):
    monkeypatch.setattr("demfuzz.harness.cli.models.judge", lambda *_: 1 / 0)
    assert quick_cli("check", "a.dem", "a.dem")[0] == 4


def test_normalize_writes_whole_or_not_at_all(quick_cli, files, here):
    assert quick_cli("normalize", "bad.dem", "-o", "same.dem")[0] == 2
    assert (here / "same.dem").read_text() == "error(0.26) D3 D7 L0"
    assert quick_cli("normalize", "a.dem", "-o", "a.dem")[0] == 0
    assert (here / "a.dem").read_text() == quick_cli("normalize", "a.dem")[1]
    assert len(stim.DetectorErrorModel.from_file("a.dem")) == 2


@pytest.mark.parametrize(("outside", "answer"), [("D1", "yes"), ("D2", "no")])
def test_inspect_tells_interleaved_detectors_from_shared_ones(quick_cli, here, outside, answer):
    loop = "repeat 1000000000 {\nerror(0.1) D0 L0\nshift_detectors 2\n}"
    (here / "a.dem").write_text(f"error(0.1) {outside} L0\n{loop}")
    out = quick_cli("inspect", "a.dem")[1]
    assert f"detector-separated: {answer}" in out
    assert "observable-separated: no" in out
    assert "repeat 1000000000 (shift 2)" in out


def test_a_closed_pipe_changes_no_exit_code(files):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "demfuzz", "check", "a.dem", "other.dem"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.parametrize(
    ("code", "allowed"),
    [
        ("from demfuzz.harness.cli.main import run; run(['check', 'a.dem', 'other.dem'])", set()),
        ("import demfuzz.harness.pytest_plugin", {"pytest"}),
    ],
)
def test_nothing_heavy_is_imported_until_used(files, code, allowed):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert (
        loaded & {"pytest", "hypothesis", "scipy", "numpy", "stim", "rich", "pydantic"} == allowed
    )


def test_assert_equivalent_explains_and_fails_when_undecided():
    demfuzz.assert_equivalent("error(0.1) D0 D1 D1", "error(0.1) D0")
    with pytest.raises(AssertionError, match=r"D0 fires with probability 0\.1"):
        demfuzz.assert_equivalent("error(0.1) D0", "")
    with pytest.raises(AssertionError, match="undecided"):
        demfuzz.assert_equivalent("", "", method="sampling")


def test_the_public_names_are_these_for_good():
    assert demfuzz.__all__ == [
        *("Finding", "InputError", "Report", "Result", "assert_equivalent", "assert_preserves"),
        *("check", "fuzz", "normalize", "scan", "strategies", "valid_output"),
    ]
    assert strategies.__all__ == [
        "circuits",
        "dems",
        "different_pairs",
        "equivalent_pairs",
        "terms",
    ]
    for module in (demfuzz, strategies):
        assert all(getattr(module, name) for name in module.__all__)


def test_a_check_that_cannot_fail_warns(quick_cli, here):
    (here / "none.dem").write_text("")
    code, _, err = quick_cli("check", "none.dem", "none.dem")
    assert (code, err.startswith("demfuzz: warning: ")) == (0, True)
    with pytest.warns(UserWarning, match="cannot fail") as caught:
        demfuzz.assert_equivalent("", "")
    assert caught[0].filename == __file__
