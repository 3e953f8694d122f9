"""What to run next for a finding: the command that replays it, and a test to paste."""

from __future__ import annotations

import shlex
from dataclasses import fields

from ..records import Finding
from ..setup import Setup

# A lambda or a closure has no name to import it by.
_PLACEHOLDERS = {"target": "your_pass", "against": "your_reference", "property": "your_property"}


def replay_command(finding: Finding, folder: str) -> str:
    folder = f"./{folder}" if folder.startswith("-") else folder
    return shlex.join(["demfuzz", "replay", folder, "--only", finding.id])


def pytest_test(finding: Finding) -> str:
    setup = finding.setup
    head = f"import demfuzz\n\n\ndef test_finding_{finding.id}():\n"
    if setup.kind == "run":
        wrong = "equivalent" if "broken" in finding.cause.needs else "different"
        if finding.cause.site:  # a claim, whose counterexample need not be a pair of models
            command = ["-m", "demfuzz", "run", "--only", setup.label, "--seed", str(finding.seed)]
            return (
                f"import subprocess\nimport sys\n\n\ndef test_finding_{finding.id}(tmp_path):\n"
                f"    subprocess.run([sys.executable, *{command!r}], cwd=tmp_path, check=True)\n"
            )
        return (
            f"{head}    a = {finding.input!r}\n    b = {finding.output!r}\n"
            '    for method in ["normal-form", "hybrid", "periodic", "exact", "sampling"]:\n'
            f"        assert demfuzz.check(a, b, method=method).verdict != {wrong!r}\n"
        )
    arguments = [_written("target", setup.target)] if setup.target else []
    arguments += [
        f"{field.name}={_written(field.name, value)}"
        for field in fields(Setup)
        if field.name not in ("target", "directory")
        and (value := getattr(setup, field.name)) != field.default
    ]
    arguments.append(f"inputs={[finding.input, *(form.input for form in finding.forms)]!r}")
    return (
        head
        + "    demfuzz.assert_preserves(\n"
        + "".join(f"        {a},\n" for a in arguments)
        + "    )\n"
    )


def _written(name: str, value: object) -> str:
    if name in _PLACEHOLDERS and "<" in str(value):
        return _PLACEHOLDERS[name]
    if isinstance(value, tuple):
        return repr(value[0] if len(value) == 1 else list(value))
    return repr(value)
