"""What to run next for a finding: the command that replays it, and a test to paste."""

from __future__ import annotations

import ast
import json
import os
import re
import shlex
from dataclasses import fields

from ..call_options import Setup
from ..causes import forms_of
from ..records import FORMAT, Finding

_MODELS_CROSS_CHECK = "cross_check"
# A lambda or a closure has no name to import it by.
_PLACEHOLDERS = {"target": "your_pass", "against": "your_reference", "property": "your_property"}


def replay_command(finding: Finding, folder: str) -> str:
    folder = f"./{folder}" if folder.startswith("-") else folder
    word = _for_cmd_exe(folder) if os.name == "nt" else _for_a_posix_shell(folder)
    return f"demfuzz replay {word} --only {finding.id}"


def _for_a_posix_shell(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    # It would be shown with escapes, so have the shell undo them.
    plain = re.sub(rb"[^\w./ -]", lambda byte: b"\\%03o" % byte[0][0], os.fsencode(word))
    return f"$'{plain.decode()}'"


def _for_cmd_exe(word: str) -> str:
    """Inside double quotes only % is special, and a backslash that comes before a quote."""
    if re.fullmatch(r"[\w.:/\\-]+", word):
        return word
    # With quotes in it, what stands between two % is no variable's name.
    parts = (re.sub(r"(\\+)$", r"\1\1", part) for part in word.split("%"))
    return "%".join(f'"{part}"' if part else "" for part in parts)


def pytest_test(finding: Finding) -> str:
    setup = finding.setup
    if setup.is_trial:
        return _test_of_our_own(finding)
    arguments = [_written("target", setup.target)] if setup.target else []
    arguments += [
        f"{field.name}={_written(field.name, value)}"
        for field in fields(Setup)
        if field.name not in ("target", "directory")
        and ((value := getattr(setup, field.name)) != field.default or field.name == "kind")
    ]
    if finding.args:
        values = {name: repr(value) for name, value in finding.args.items()}
        values |= {name: text for name, text in finding.exact_args.items() if _is_literal(text)}
        arguments.append("args={" + ", ".join(f"{n!r}: {v}" for n, v in values.items()) + "}")
    if not finding.is_a_call and (finding.input or not finding.ordinary):
        inputs = [form.input for form in forms_of(finding) if form.args == finding.args]
        arguments.append(f"inputs={inputs!r}")
    return (
        _head(finding)
        + "    demfuzz.assert_preserves(\n"
        + "".join(f"        {a},\n" for a in arguments)
        + "    )\n"
    )


def call_of(finding: Finding) -> str:
    """Its other arguments, as in `rounds=1, basis='x'`."""
    texts = {name: repr(value) for name, value in finding.args.items()}
    for name, text in finding.exact_args.items():
        texts[name] = text if _is_literal(text) else text.partition(":")[2] or text
    return ", ".join(f"{name}={text}" for name, text in texts.items())


def _is_literal(text: str) -> bool:
    try:
        ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return False
    return True


def _head(finding: Finding) -> str:
    return f"import demfuzz\n\n\ndef test_finding_{finding.id}():\n"


def _test_of_our_own(finding: Finding) -> str:
    label = finding.setup.label
    if finding.cause.site:  # a claim, whose counterexample need not be a pair of models
        return _running(finding, "", "run", "--only", label, "--seed", str(finding.seed))
    if label != _MODELS_CROSS_CHECK:  # `check` does not reach the oracles that it is about
        saved = {
            "format": FORMAT,
            **{name: getattr(finding, name) for name in ("id", "kind", "input", "output")},
            "cause": {"needs": finding.cause.needs},
            "setup": {"kind": "run", "target": label},
        }
        saving = (
            '    (tmp_path / "findings").mkdir()\n'
            f'    (tmp_path / "findings/{finding.id}.json").write_text({json.dumps(saved)!r})\n'
        )
        return _running(finding, saving, "replay", ".")
    wrong = "equivalent" if "broken" in finding.cause.needs else "different"
    return (
        f"{_head(finding)}    a = {finding.input!r}\n    b = {finding.output!r}\n"
        '    for method in ["normal-form", "hybrid", "periodic", "exact", "sampling"]:\n'
        f"        assert demfuzz.check(a, b, method=method).verdict != {wrong!r}\n"
    )


def _running(finding: Finding, preparation: str, *words: str) -> str:
    command = ["-m", "demfuzz", *words]
    return (
        f"import subprocess\nimport sys\n\n\ndef test_finding_{finding.id}(tmp_path):\n"
        f"{preparation}"
        f"    subprocess.run([sys.executable, *{command!r}], cwd=tmp_path, check=True)\n"
    )


def _written(name: str, value: object) -> str:
    if name in _PLACEHOLDERS and "<" in str(value):
        return _PLACEHOLDERS[name]
    if isinstance(value, tuple):
        return repr(value[0] if len(value) == 1 else list(value))
    return repr(value)
