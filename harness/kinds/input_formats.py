"""What a target can be given: models and circuits."""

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
    from ...strategies.formats import Format


class InputFormat(ABC):
    noun: str
    suffix: str
    # The share of examples that are cut from the corpus.
    corpus_share: float
    # Inputs that nearly any target accepts one of, to see what kind it is.
    probes: tuple[str, ...]

    @property
    @abstractmethod
    def format(self) -> Format:
        """How such inputs are generated and shrunk. It is imported only when needed."""

    @abstractmethod
    def argument(self, text: str) -> object: ...

    @abstractmethod
    def read(self, text: str, name: str) -> Side: ...

    @abstractmethod
    def statements(self, text: str) -> Program:
        """The statements of valid text, spelled as the builders spell them."""

    @abstractmethod
    def built(self, program: Program, text: str, *, is_users: bool = False) -> Side:
        """For statements that were drawn, shrunk or given. InputError if they are no fit input."""

    @abstractmethod
    def text_in(self, file: CorpusFile) -> str | None: ...

    def checked(self, text: str, name: str = "input") -> Side:
        """An input that is fit to give to a pass; InputError if it is not."""
        side = self.read(text, name)
        model_of(side).validate()
        return side


class Models(InputFormat):
    noun, suffix, corpus_share = "model", ".dem", 0.2
    probes = (
        "error(0.25) D0",
        "error(0.125) D0 L0\nerror(0.125) D0 D1\nerror(0.125) D1\n"
        "detector(0, 0, 0) D0\ndetector(2, 0, 0) D1",
    )

    @property
    def format(self) -> Format:
        from ...strategies.dem import DEM

        return DEM

    def argument(self, text: str) -> object:
        import stim

        return stim.DetectorErrorModel(text + "\n")

    def read(self, text: str, name: str) -> Side:
        return Model(text, name)

    def statements(self, text: str) -> Program:
        return _lowered(parse(clean(text)))

    def built(self, program: Program, text: str, *, is_users: bool = False) -> Side:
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


class Circuits(InputFormat):
    noun, suffix, corpus_share = "circuit", ".stim", 0.03
    probes = (
        "X_ERROR(0.25) 0\nM 0\nDETECTOR rec[-1]",
        "QUBIT_COORDS(0, 0) 0\nQUBIT_COORDS(1, 0) 1\nR 0 1\nTICK\nCZ 0 1\nTICK\nM 0 1\n"
        "DETECTOR(1, 0, 0) rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]",
        "H 0\nTICK\nCX 0 1",
    )

    @property
    def format(self) -> Format:
        from ...strategies.circuit import CIRCUIT

        return CIRCUIT

    def argument(self, text: str) -> object:
        import stim

        return stim.Circuit(text + "\n")

    def read(self, text: str, name: str) -> Side:
        return Circuit.read(text, name)

    def statements(self, text: str) -> Program:
        return Circuit.read(text).program

    def built(self, program: Program, text: str, *, is_users: bool = False) -> Side:
        from ...oracles.circuits.extraction import require_meaning

        circuit = Circuit.of(program, text, "input")
        # A user's own circuit may have gauge detectors. Shrinking must not bring any about.
        if not is_users:
            require_meaning(circuit)
        return circuit

    def text_in(self, file: CorpusFile) -> str | None:
        return file.circuit


MODELS, CIRCUITS = Models(), Circuits()
