"""Which lines of a pass ran, over all workers.

The pass is every function that was entered, and every function of the same file that one of those
names. So the rest of a large library is left out, and so is whatever runs on import.
"""

from __future__ import annotations

import ast
import warnings
from collections.abc import Iterator
from itertools import groupby

from ..plan import Reached

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
# Any other decorator may compile a function or stand in for it, so that its lines never show.
_PLAIN_DECORATORS = {"staticmethod", "classmethod", "property"}


class Reach:
    def __init__(self) -> None:
        self._files: dict[str, Reached] = {}

    def add(self, event: Reached) -> None:
        old = self._files.get(event.file, event)
        self._files[event.file] = Reached(
            event.file,
            old.text or event.text,
            old.functions | event.functions,
            old.lines | event.lines,
            old.is_targets or event.is_targets,
        )

    def summary(self) -> tuple[dict[str, int | list[str]], dict[str, str]]:
        """A report's `coverage` and `source`."""
        lines = reached = 0
        unreached: list[str] = []
        source = {}
        for file in sorted(self._files.values(), key=lambda f: (not f.is_targets, f.file)):
            gaps = []
            for statements in _statements_of_the_pass(file):
                lines += len(statements)
                source[file.file] = file.text
                for ran, run in groupby(statements, lambda s: not file.lines.isdisjoint(s)):  # noqa: B023
                    spans = list(run)
                    reached += len(spans) * ran
                    gaps += [] if ran else [(spans[0][0], spans[-1][-1])]
            for first, last in _outermost(gaps):
                unreached.append(f"{file.file}:{first}" + f"-{last}" * (last > first))
        return {"lines": lines, "reached": reached, "unreached": unreached} if lines else {}, source


def _outermost(gaps: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    end = 0
    for first, last in sorted(gaps):
        if last > end:
            yield first, last
            end = last


def _statements_of_the_pass(file: Reached) -> Iterator[list[range]]:
    """For each function, the lines of each of its statements."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(file.text)
    except (SyntaxError, ValueError, RecursionError):
        return
    entered = [n for n in ast.walk(tree) if isinstance(n, Definition) and _key(n) in file.functions]
    functions = _with_those_they_name(tree, entered)
    inner = {id(n) for f in functions for n in ast.walk(f) if n is not f}
    for function in functions:
        if id(function) in inner:
            continue
        if isinstance(function, ast.Lambda):
            yield [range(function.lineno, (function.end_lineno or 0) + 1)]
        else:
            spans = {span[0]: span for node in function.body for span in _spans(node)}
            yield [spans[line] for line in sorted(spans)]


def _key(node: Definition) -> tuple[int, str]:
    if isinstance(node, ast.Lambda):
        return node.lineno, "<lambda>"
    return min(n.lineno for n in (node, *node.decorator_list)), node.name


def _with_those_they_name(tree: ast.Module, entered: list[Definition]) -> list[Definition]:
    """Names are followed through the file's tables too, as in `RULES = {"H": _hadamard}`."""
    named: dict[str, list[ast.AST]] = {}
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                named.setdefault(ast.unparse(target), []).append(node.value)
        elif isinstance(node, ast.ClassDef) and any(item in entered for item in node.body):
            for method in filter(_is_plain_function, node.body):
                named.setdefault(f"self.{method.name}", []).append(method)  # type: ignore[attr-defined]
        elif _is_plain_function(node):
            named.setdefault(node.name, []).append(node)  # type: ignore[attr-defined]
    found: list[ast.AST] = list(entered)
    for user in found:  # it grows
        is_function = isinstance(user, ast.FunctionDef | ast.AsyncFunctionDef)
        nodes = [n for part in (user.body if is_function else [user]) for n in ast.walk(part)]  # type: ignore[attr-defined]
        # What a table's own expression calls has run on import.
        on_import = [] if is_function else [n.func for n in nodes if isinstance(n, ast.Call)]
        for used in nodes:
            if used not in on_import:
                found += [n for n in named.pop(_name(used), ()) if n not in found]
    return [
        n for n in found if isinstance(n, Definition) and (n in entered or _is_plain_function(n))
    ]


def _name(node: ast.AST) -> str:
    if isinstance(node, ast.Attribute) and _name(node.value) in ("self", "cls"):
        return f"self.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _is_plain_function(node: ast.AST) -> bool:
    return isinstance(node, ast.FunctionDef) and _PLAIN_DECORATORS.issuperset(
        map(_name, node.decorator_list)
    )


def _spans(node: ast.AST) -> Iterator[range]:
    """The lines of a statement up to its body, and then those of the statements inside it."""
    kinds = (ast.stmt, ast.ExceptHandler, ast.match_case)
    inside = [child for child in ast.iter_child_nodes(node) if isinstance(child, kinds)]
    if isinstance(node, ast.stmt | ast.ExceptHandler) and not _does_nothing(node):
        body = getattr(node, "body", None) or [case.pattern for case in getattr(node, "cases", ())]
        last = body[0].lineno - 1 if body else node.end_lineno or 0
        yield range(node.lineno, max(last, node.lineno) + 1)
    for child in inside:
        yield from _spans(child)


def _does_nothing(node: ast.AST) -> bool:
    """Python compiles these to no code."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    if isinstance(node, ast.AnnAssign):
        return node.value is None
    return isinstance(node, ast.Global | ast.Nonlocal)
