"""From whatever a user hands over, to a model or a circuit."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..oracles.comparisons import asked
from ..oracles.criteria import Criteria
from ..terms.errors import InputError
from ..terms.grammar import Term
from ..terms.model import Circuit, Model, Side, side_of_text, starts_as_stim_text
from ..terms.structure import all_errors
from ..terms.text.decoding import read_file

if TYPE_CHECKING:
    import stim

ModelLike: TypeAlias = "stim.DetectorErrorModel | stim.Circuit | Term | str | os.PathLike[str]"
PathLike: TypeAlias = str | os.PathLike[str]
_SUFFIXES = (".dem", ".stim")


def needs_circuits(options: Criteria) -> bool:
    """Whether the options ask for a comparison that two models cannot have."""
    return any(row.needs_circuits for row in asked(options))


def is_many(thing: object) -> bool:
    """Whether it holds inputs. A text, a term or a Stim object can be iterated, and is one."""
    from ..terms.text.stim_classes import noun_of

    is_one = isinstance(thing, str | Term) or noun_of(type(thing))
    return isinstance(thing, Iterable) and not is_one


def side_of(model: ModelLike, name: str, *, prefer_circuit: bool = False) -> Side:
    """A `str` is always text, and never a path. `prefer_circuit` settles an empty text."""
    if isinstance(model, os.PathLike):
        return side_in(Path(model), prefer_circuit=prefer_circuit)
    if isinstance(model, str):
        if "\n" not in model and "#" not in model and _suffix(model) in _SUFFIXES:
            raise InputError(f"{name}: a str is read as text; for a file, pass Path({model!r})")
        return side_of_text(model, name, prefer_circuit=prefer_circuit)
    if isinstance(model, Term):
        if not all(0 <= error.p <= 1 for error in all_errors(model)):
            raise InputError(f"{name}: a probability is outside [0, 1]")
        return Model(model, name)
    import stim

    if isinstance(model, stim.DetectorErrorModel):
        from ..terms.text.precision import dem_text

        return Model(dem_text(model), name)
    if isinstance(model, stim.Circuit):
        from ..terms.text.circuits import circuit_text

        return Circuit.read(circuit_text(model), name)
    from ..terms.text.forks import fork_text

    if fork := fork_text(model):
        return Circuit.read(fork.text, name) if fork.noun == "circuit" else Model(fork.text, name)
    raise TypeError(
        f"{name} must be a stim.DetectorErrorModel, a stim.Circuit, a term, text or a Path, "
        f"not {type(model).__name__}"
    )


def side_in(path: Path, *, prefer_circuit: bool = False) -> Side:
    """By the file's suffix, or else by its content."""
    text, name = read_file(path), str(path)
    if (suffix := _suffix(name)) not in _SUFFIXES:
        return side_of_text(text, name, prefer_circuit=prefer_circuit)
    return Circuit.read(text, name) if suffix == ".stim" else Model(text, name)


def _suffix(name: str) -> str:
    return os.path.splitext(name.lower().removesuffix(".gz"))[1]


def is_stim_file(path: Path) -> bool:
    """Whether a file in a folder is meant as a model or a circuit, readable or not."""
    if _suffix(path.name) in _SUFFIXES or os.path.isdir(path):
        return True
    try:
        return starts_as_stim_text(read_file(path))
    except InputError:
        return False


def files_in(folder: Path, above: tuple[str, ...] = ()) -> Iterator[Path]:
    """Every file at any depth that is not hidden, and any folder that cannot be listed."""
    if (real := os.path.realpath(folder)) in above:  # a link that leads back up
        return
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError:
        yield folder
        return
    for path in paths:
        if os.path.isdir(path):
            yield from files_in(path, (*above, real))
        elif os.path.isfile(path) or not os.path.exists(path):  # a pipe would never end
            yield path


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
    files: dict[Path, CorpusFile] = {}
    notes: list[str] = []
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        if not path.is_dir():
            files.setdefault(path.resolve(), _corpus_file(path))
            continue
        if not (inside := list(filter(is_stim_file, files_in(path)))):
            raise InputError(f"{path}: holds no .dem or .stim file")
        refusals = []
        for file in inside:
            try:
                files.setdefault(Path(os.path.realpath(file)), _corpus_file(file))
            except InputError as error:
                refusals.append(str(error).partition("\n")[0])
        if len(refusals) == len(inside):
            raise InputError(f"{path}: none of its files can be used: {refusals[0]}")
        notes += [f"skipped in the corpus: {refusal}" for refusal in refusals]
    return tuple(files.values()), tuple(dict.fromkeys(notes))


def _corpus_file(path: Path) -> CorpusFile:
    from ..oracles.sides import model_of

    side = side_in(path)
    if isinstance(side, Circuit):
        return CorpusFile(side.name, model_of(side).text, side.text)
    side.validate()  # now, and not by a worker
    return CorpusFile(side.name, side.text, None)
