"""A saved finding that has been edited is bad input, or is still usable. It is never our fault."""

import copy
import json
import shutil

import pytest

from demfuzz.harness.cli.main import run
from tests.harness import passes

FUZZ = ["fuzz", "mine.py:drops_hyperedges", "-n", "1", "--seed", "1", "--max-findings", "1"]
JUNK = "junk {"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A finding's record, with a second form."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("campaign"))
        shutil.copy(passes.__file__, "mine.py")
        assert run([*FUZZ, "--out", "out"]) == 1
    record = json.loads(next(folder.glob("out/findings/*.json")).read_text())
    form = {name: record[name] for name in ("id", "input", "output", "summary", "cause")}
    return record | {"forms": [copy.deepcopy(form)]}


@pytest.fixture
def edit(saved, here):
    def edited(path, value):
        record = inner = copy.deepcopy(saved)
        for key in path[:-1]:
            inner = inner[key]
        inner[path[-1]] = value
        shutil.rmtree("out", ignore_errors=True)
        (file := here / f"out/findings/{saved['id']}.json").parent.mkdir(parents=True)
        file.write_text(json.dumps(record))
        return file.name

    shutil.copy(passes.__file__, "mine.py")
    return edited


def paths_in(value, path=()):
    inner = enumerate(value) if isinstance(value, list) else ()
    for key, item in value.items() if isinstance(value, dict) else inner:
        yield (*path, key)
        yield from paths_in(item, (*path, key))


@pytest.mark.parametrize(
    "command", [["replay", "out"], [*FUZZ, "--baseline", "out"], [*FUZZ, "--out", "out"]]
)
@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("input",), JUNK),
        (("rewritten",), JUNK),
        (("forms", 0, "input"), JUNK),
        (("setup", "directory"), "a\0b"),
        (("setup", "target"), "\ud800:f"),
        (("setup", "kind"), JUNK),
        (("setup", "same"), [JUNK]),
        (("setup", "timeout"), -1),
        (("id",), "../../x"),
    ],
)
def test_the_damaged_file_is_named(quick_cli, edit, command, path, value):
    name = edit(path, value)
    code, _, err = quick_cli(*command)
    assert (code, f"{name} is damaged" in err) == (2, True), err


@pytest.mark.slow
@pytest.mark.parametrize("value", [JUNK, "a\0\ud800", "", None, [JUNK], 10**400])
def test_no_edit_of_any_field_is_a_fault_of_ours(quick_cli, saved, edit, value):
    for path in paths_in(saved):
        edit(path, value)
        code, _, err = quick_cli("replay", "out")
        assert code in (1, 2), (path, err)


@pytest.mark.parametrize("name", ["cross_check", "cross_check_circuits"])
@pytest.mark.parametrize("sides", [(JUNK, ""), ("", JUNK)])
def test_so_is_that_of_a_finding_of_run(quick_cli, here, name, sides):
    record = {"format": 1, "id": "0123abcd", "kind": "mismatch", "input": sides[0]}
    record |= {"output": sides[1], "setup": {"kind": "run", "target": name}}
    (here / "findings").mkdir()
    (here / "findings/0123abcd.json").write_text(json.dumps(record))
    code, _, err = quick_cli("replay", ".")
    assert (code, "0123abcd.json is damaged" in err) == (2, True), err
