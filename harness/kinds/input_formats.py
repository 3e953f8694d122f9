"""The two things that a target can be given: models and circuits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from ...oracles.sides import model_of
from ...terms.model import Circuit, Model, Side
from ...terms.text.decoding import clean
from ...terms.text.reader import generated_term
from ...terms.text.syntax import Program, parse
from ..inputs import CorpusFile

if TYPE_CHECKING:
    import stim

    from ...strategies.formats import Format


class Given(ABC):
    noun: str
    suffix: str
    # The share of examples that are cut from the corpus.
    corpus_share: float

    @property
    @abstractmethod
    def format(self) -> Format:
        """How such inputs are generated and shrunk. It is imported only when needed."""

    @abstractmethod
    def argument(self, text: str) -> stim.DetectorErrorModel | stim.Circuit: ...

    @abstractmethod
    def read(self, text: str, name: str) -> Side: ...

    @abstractmethod
    def statements(self, text: str) -> Program:
        """The statements of valid text, spelled as the builders spell them."""

    @abstractmethod
    def built(self, program: Program, text: str) -> Side:
        """For statements of our own making. InputError if they are no fit input."""

    @abstractmethod
    def text_in(self, file: CorpusFile) -> str | None: ...

    def checked(self, text: str, name: str = "input") -> Side:
        """An input that is fit to give to a pass; InputError if it is not."""
        side = self.read(text, name)
        model_of(side).validate()
        return side


class _Models(Given):
    noun, suffix, corpus_share = "models", ".dem", 0.2

    @property
    def format(self) -> Format:
        from ...strategies.dem import DEM

        return DEM

    def argument(self, text: str) -> stim.DetectorErrorModel:
        import stim

        return stim.DetectorErrorModel(text + "\n")

    def read(self, text: str, name: str) -> Side:
        return Model(text, name)

    def statements(self, text: str) -> Program:
        return _lowered(parse(clean(text)))

    def built(self, program: Program, text: str) -> Side:
        return Model(generated_term(program), "input")

    def text_in(self, file: CorpusFile) -> str | None:
        return file.model


def _lowered(program: Program) -> Program:
    return tuple(
        s._replace(
            name=s.name.lower(),
            targets=tuple(map(str.upper, s.targets)),
            body=s.body and _lowered(s.body),
            line=0,
        )
        for s in program
    )


class _Circuits(Given):
    noun, suffix, corpus_share = "circuits", ".stim", 0.03

    def __init__(self) -> None:
        self._as_given: set[int] = set()

    @property
    def format(self) -> Format:
        from ...strategies.circuit import CIRCUIT

        return CIRCUIT

    def argument(self, text: str) -> stim.Circuit:
        import stim

        return stim.Circuit(text + "\n")

    def read(self, text: str, name: str) -> Side:
        return Circuit.read(text, name)

    def statements(self, text: str) -> Program:
        program = Circuit.read(text).program
        self._as_given.add(hash(program))
        return program

    def built(self, program: Program, text: str) -> Side:
        from ...oracles.circuits.extraction import require_meaning

        circuit = Circuit.of(program, text, "input")
        # A user's own circuit may have gauge detectors. Shrinking must not bring any about.
        if hash(program) not in self._as_given:
            require_meaning(circuit)
        return circuit

    def text_in(self, file: CorpusFile) -> str | None:
        return file.circuit


MODELS, CIRCUITS = _Models(), _Circuits()
