"""Small wrong edits to Python source, made automatically."""

import ast
import copy
import sys
from importlib.machinery import SourceFileLoader
from typing import NamedTuple

import stim

_OPPOSITES = {
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.BitOr: ast.BitAnd,
}


class Mutant(NamedTuple):
    file: object
    # The node's place in `ast.walk` of the file.
    index: int
    # Those of its statement, of which one runs if the edit is reached.
    lines: range


def _sibling(name):
    """The next gate of the same sort."""

    def sort(gate):
        return gate.is_unitary, gate.is_two_qubit_gate, gate.is_noisy_gate, gate.is_reset

    gates = stim.gate_data()
    kin = sorted(other for other, gate in gates.items() if sort(gate) == sort(gates[name]))
    return kin[(kin.index(name) + 1) % len(kin)]


def _edit(node):
    """Change the node in place, and say whether there was a way to."""
    if isinstance(node, ast.Compare) and type(node.ops[0]) in _OPPOSITES:
        node.ops[0] = _OPPOSITES[type(node.ops[0])]()
    elif isinstance(node, ast.BoolOp | ast.BinOp | ast.AugAssign) and type(node.op) in _OPPOSITES:
        node.op = _OPPOSITES[type(node.op)]()
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        node.value = not node.value if isinstance(node.value, bool) else node.value + 1
    elif isinstance(node, ast.Constant) and node.value in stim.gate_data():
        node.value = _sibling(node.value)
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        node.value = ast.Constant(None)
    elif isinstance(node, ast.If):
        node.test = ast.Constant(False)
    else:
        return False
    return True


def _reachable(trees, entries):
    """The functions that the entries name, and that those name in turn, in any of the files."""
    functions = {}
    for node in (n for tree in trees for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)):
        functions.setdefault(node.name, []).append(node)
    found = [function for name in entries for function in functions.pop(name)]
    for function in found:
        for node in ast.walk(function):
            found += functions.pop(getattr(node, "id", getattr(node, "attr", None)), ())
    return found


def mutants_of(files, entries):
    """Every edit to those functions, but for their annotations and the errors that they raise."""
    trees = {file: ast.parse(file.read_text()) for file in files}
    statements = [s for function in _reachable(trees.values(), entries) for s in function.body]
    nodes = [node for statement in statements for node in ast.walk(statement)]
    idle = [n for n in nodes if isinstance(n, ast.Raise | ast.Assert)]
    idle += [n.annotation for n in nodes if isinstance(n, ast.AnnAssign)]
    wanted = set(nodes).difference(*map(ast.walk, idle))
    # The innermost statement comes last.
    around = {n: s for s in nodes if isinstance(s, ast.stmt) for n in ast.walk(s)}
    return [
        Mutant(file, index, range(around[node].lineno, around[node].end_lineno + 1))
        for file, tree in trees.items()
        for index, node in enumerate(ast.walk(tree))
        if node in wanted and _edit(_shallow(node))
    ]


def _shallow(node):
    node = copy.copy(node)
    if isinstance(node, ast.Compare):
        node.ops = list(node.ops)
    return node


def use(mutant, module):
    """Make the next import of the module load the mutant. It is not undone, so fork first."""
    tree = ast.parse(mutant.file.read_text())
    _edit(list(ast.walk(tree))[mutant.index])
    code, unchanged = compile(tree, mutant.file, "exec"), SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda loader, name: (
        code if loader.path == str(mutant.file) else unchanged(loader, name)
    )
    package = module.rpartition(".")[0]
    for name in [name for name in sys.modules if name.startswith(package + ".")]:
        vars(sys.modules[package]).pop(name.rpartition(".")[2], None)
        del sys.modules[name]
