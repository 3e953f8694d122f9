"""From whatever a user hands over, to a model or a circuit."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..terms.errors import InputError
from ..terms.grammar import Term
from ..terms.model import Circuit, Model, Side
from ..terms.structure import all_errors
from ..terms.text.decoding import read_file

if TYPE_CHECKING:
    import stim

ModelLike: TypeAlias = "stim.DetectorErrorModel | stim.Circuit | Term | str | os.PathLike[str]"
PathLike: TypeAlias = str | os.PathLike[str]
_SUFFIXES = (".dem", ".stim")


def side_of(model: ModelLike, name: str) -> Side:
    """A `str` is always model text, and never a path."""
    if isinstance(model, os.PathLike):
        return side_in(Path(model))
    if isinstance(model, str):
        return Model(model, name)
    if isinstance(model, Term):
        if not all(0 <= error.p <= 1 for error in all_errors(model)):
            raise InputError(f"{name}: a probability is outside [0, 1]")
        return Model(model, name)
    import stim

    if isinstance(model, stim.DetectorErrorModel):
        return Model(str(model), name)
    if isinstance(model, stim.Circuit):
        from ..terms.text.circuits import circuit_text

        return Circuit.read(circuit_text(model), name)
    raise TypeError(
        f"{name} must be a stim.DetectorErrorModel, a stim.Circuit, a term, model text or a Path, "
        f"not {type(model).__name__}"
    )


def side_in(path: Path) -> Side:
    text = read_file(path)
    return (
        Circuit.read(text, str(path)) if path.suffix.lower() == ".stim" else Model(text, str(path))
    )


@dataclass(frozen=True)
class CorpusFile:
    """A real file, by its contents, so that a worker needs no access to it."""

    name: str
    model: str
    circuit: str | None


def read_corpus(
    paths: PathLike | Iterable[PathLike],
) -> tuple[tuple[CorpusFile, ...], tuple[str, ...]]:
    """The files, and a note on each that was skipped."""
    files: dict[Path, Path] = {}
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        found = [path]
        if path.is_dir():
            inside = (
                f for f in sorted(path.rglob("*")) if f.is_file() and not f.name.startswith(".")
            )
            if not (found := [f for f in inside if f.suffix.lower() in _SUFFIXES]):
                raise InputError(f"{path}: holds no .dem or .stim file")
        files |= {file.resolve(): file for file in found if file.resolve() not in files}
    return tuple(map(_corpus_file, files.values())), ()


def _corpus_file(path: Path) -> CorpusFile:
    from ..oracles.sides import model_of

    side = side_in(path)
    if isinstance(side, Circuit):
        return CorpusFile(side.name, model_of(side).text, side.text)
    side.validate()  # now, and not by a worker
    return CorpusFile(side.name, side.text, None)
