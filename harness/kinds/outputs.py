"""What a target returns, as Stim text."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping
from typing import Any

from ...terms.errors import InputError, TooLarge
from ...terms.grammar import Term
from ...terms.text.forks import fork_text
from ...terms.text.precision import dem_text
from ...terms.text.stim_classes import noun_of
from ..portable.wire import MATRICES, TO_STIM, public_fields
from .kind import Ambiguous

# The names of the two outputs in messages.
OUTPUT, AGAINST = "output", "--against"


def circuit_text_of(result: object) -> str:
    if (text := _own_text(result, "circuit")) is None:
        text = _held_text(result, "circuit")
    for name in TO_STIM if text is None else ():
        if callable(convert := getattr(result, name, None)):
            return circuit_text_of(convert())
    if text is None:
        raise unwanted(result, "a circuit or its text")
    return text


def model_text(result: object, wanted: str) -> str:
    if (text := bare_model_text(result)) is None:
        text = _held_text(result, "model")
    if text is None:
        raise unwanted(result, wanted)
    return text


def bare_model_text(result: object) -> str | None:
    """Of a model, its text or its matrices; and not of something that holds a model."""
    if (text := _own_text(result, "model")) is not None:
        return text
    if all(hasattr(result, name) for name in MATRICES):
        return _matrices_text(*(getattr(result, name) for name in MATRICES))
    is_triple = isinstance(result, tuple | list) and len(result) == len(MATRICES)
    if is_triple and not any(noun_of(type(item)) for _, item in _parts(result)):
        return _matrices_text(*(item for _, item in _parts(result)))
    return None


def _own_text(result: object, noun: str) -> str | None:
    import stim

    if isinstance(result, str) or (isinstance(result, Term) and noun == "model"):
        return str(result)
    if isinstance(result, stim.DetectorErrorModel) and noun == "model":
        return dem_text(result)
    if isinstance(result, stim.Circuit) and noun == "circuit":
        from ...terms.text.circuits import circuit_text

        return circuit_text(result)
    forked = fork_text(result) if noun_of(type(result)) == noun else None
    return forked.text if forked else None


def _held_text(result: object, noun: str) -> str | None:
    """Of the one circuit or model in a tuple or a record."""
    parts = _parts(result)
    held = {id(item): (name, item) for name, item in parts if noun_of(type(item)) == noun}
    if isinstance(result, list) and len(held) == len(parts):
        return None  # the pieces of one, as many as the input may call for
    if len(held) > 1:
        names = " and ".join(name for name, _ in held.values())
        raise Ambiguous(
            f"returns more than one {noun} ({names}), and demfuzz does not guess which is the "
            "output: name a function of your own that returns that one"
        )
    return next((_own_text(item, noun) for _, item in held.values()), None)


def _parts(result: object) -> list[tuple[str, object]]:
    if isinstance(result, Mapping):
        return [(f"[{key!r}]", item) for key, item in result.items()]
    if isinstance(result, tuple | list) and not hasattr(result, "_fields"):
        return [(f"[{at}]", item) for at, item in enumerate(result)]
    names = getattr(result, "_fields", None) or public_fields(result)
    return [(f".{name}", getattr(result, name, None)) for name in names]


def is_about_an_output(error: InputError) -> bool:
    """Other refusals are about the input or the options."""
    return not isinstance(error, TooLarge) and (error.side or "").startswith((OUTPUT, AGAINST))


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
