"""What a pass returns, as Stim text."""

from __future__ import annotations

import reprlib
from typing import Any

from ...terms.errors import InputError
from ...terms.grammar import Term
from ...terms.text.forks import fork_text

_MATRICES = ("check_matrix", "observables_matrix", "priors")


def circuit_text_of(result: object) -> str:
    import stim

    from ...terms.text.circuits import circuit_text

    if isinstance(result, str):
        return str(result)
    if isinstance(result, stim.Circuit):
        return circuit_text(result)
    if (forked := fork_text(result)) and forked.noun == "circuit":
        return forked.text
    raise unwanted(result, "a circuit or its text")


def model_text(result: object, wanted: str) -> str:
    import stim

    if isinstance(result, str | stim.DetectorErrorModel | Term):
        return str(result)
    if (forked := fork_text(result)) and forked.noun == "model":
        return forked.text
    if all(hasattr(result, name) for name in _MATRICES):
        return _matrices_text(*(getattr(result, name) for name in _MATRICES))
    if isinstance(result, tuple | list) and len(result) == len(_MATRICES):
        return _matrices_text(*result)
    raise unwanted(result, wanted)


def unwanted(result: object, wanted: str) -> InputError:
    module, name = type(result).__module__.partition(".")[0], type(result).__name__
    name = name if module == "builtins" else f"{module}.{name}"
    shown = "None" if result is None else f"{name} {reprlib.repr(result)}"
    return InputError(f"expected {wanted}, but got {shown}")


def _matrices_text(checks: Any, observables: Any, priors: Any) -> str:
    import numpy as np

    chances = np.asarray(priors, dtype=np.float64)
    if sum(length != 1 for length in chances.shape) > 1 or not chances.ndim:
        raise InputError(f"priors should be a vector, but has shape {chances.shape}")
    lines = [f"error({p!r})" for p in chances.ravel().tolist()]
    declarations = []
    for name, matrix, letter, keyword in (
        ("check_matrix", checks, "D", "detector"),
        ("observables_matrix", observables, "L", "logical_observable"),
    ):
        height, ones = _odd_entries(name, matrix, len(lines))
        for row, column in ones:
            lines[column] += f" {letter}{row}"
        if height and all(row != height - 1 for row, _ in ones):
            declarations.append(f"{keyword} {letter}{height - 1}")
    return "\n".join(lines + declarations)


def _odd_entries(name: str, matrix: Any, width: int) -> tuple[int, list[tuple[int, int]]]:
    """The number of rows, and the places that are 1 over GF(2), row by row."""
    import numpy as np

    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        shape, rows, columns, values = sparse.shape, sparse.row, sparse.col, sparse.data
    else:
        dense = np.asarray(matrix)
        dense = dense.reshape(0, width) if dense.shape == (0,) else dense
        if dense.ndim != 2:
            raise InputError(f"{name} should have two dimensions, but has shape {dense.shape}")
        rows, columns = np.nonzero(dense)
        shape, values = dense.shape, dense[rows, columns]
    if shape[1] != width and shape[0]:
        raise InputError(f"{name} has {shape[1]} columns, but there are {width} priors")
    if values.dtype.kind not in "biufO" or (values % 1 != 0).any():
        raise InputError(f"{name} has entries that are not whole numbers")
    odd = values % 2 == 1
    return shape[0], sorted(zip(rows[odd].tolist(), columns[odd].tolist(), strict=True))
