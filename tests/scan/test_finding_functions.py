"""Which things of a package are listed, and how each would be called. Nothing is called here."""

import importlib
import sys
import textwrap

import pytest

import demfuzz
from demfuzz.harness.portable.signatures import signature_of
from demfuzz.harness.scan.discovery.candidates import candidates_in
from demfuzz.harness.scan.discovery.exports import exports_of
from demfuzz.harness.scan.discovery.modules import Importer


@pytest.fixture
def listed(here, monkeypatch):
    """Given each file's text: each function with its first call, or with why there is none."""
    monkeypatch.syspath_prepend(here)

    def listing(**files):
        for name, text in files.items():
            (file := here / "lib" / f"{name.replace('_in_', '/')}.py").parent.mkdir(exist_ok=True)
            file.write_text(
                "from __future__ import annotations\nimport stim\n" + textwrap.dedent(text)
            )
        importlib.invalidate_caches()
        modules = list(Importer(lambda news: None, ()).modules_of("lib"))
        return {
            c.target: (c.calls[-1].target, c.calls[-1].args) if c.calls else c.obstacle
            for c in candidates_in(exports_of("lib", modules), pytest.fail)
        }

    yield listing
    for name in [name for name in sys.modules if name.partition(".")[0] == "lib"]:
        del sys.modules[name]


def test_each_public_function_is_listed_once(listed):
    found = listed(
        __init__="from .open import first as alias, first\nfrom ._closed import second",
        open="""
            from stim import Circuit
            from copy import deepcopy
            def first(dem): ...
            def _private(dem): ...
            def load(circuit_path): ...
            def count(text: str) -> int: ...
            def own(circuit: OurOwnClass): ...
            TABLE = {"first": first}
        """,
        _closed="def second(c: stim.Circuit): ...\ndef unexported(c: stim.Circuit): ...",
        listing="__all__ = ['third']\ndef third(dem): ...\ndef unlisted(dem): ...",
        loose_in_deep="def fourth(dem): ...",
        tests_in_helpers="def never(dem): ...",
        setup="def never(dem): ...",
    )
    assert set(found) == {
        "lib.open:first",
        "lib:second",
        "lib.listing:third",
        "lib.loose.deep:fourth",
    }


def test_simple_parameters_get_plain_values_and_others_are_named(listed):
    found = listed(
        __init__="""
            def noise(p, circuit, *, flag: bool, verbose=False): ...
            def scale(factor: float, dem: stim.DetectorErrorModel): ...
            def route(circuit: stim.Circuit, device, lanes: int, graph: dict): ...
            def memory(distance: int, rounds: int = 3) -> stim.Circuit: ...
        """
    )
    assert found == {
        "lib:noise": ("lib:noise", {"p": "0.001"}),
        "lib:scale": ("lib:scale", {"factor": "0.5"}),
        "lib:route": "needs --arg device=... --arg graph=..., besides --arg lanes=2",
        "lib:memory": ("lib:memory", {"distance": "3,5", "rounds": "1..4"}),
    }


def test_a_method_gets_an_instance(listed):
    found = listed(
        __init__="""
            import abc
            class Pass(abc.ABC):
                def run(self, dem): return self._run(dem)
                @abc.abstractmethod
                def _run(self, dem): ...
            class Merge(Pass):
                def _run(self, dem): ...
            class Noise:
                def __init__(self, rules): ...
                def __call__(self, circuit): ...
                @staticmethod
                def strip(circuit): ...
            class Uniform(Noise):
                def __init__(self, *, p: float): ...
            class Router:
                def __init__(self, device): ...
                def route(self, circuit): ...
            class Arrays:
                def __init__(self, dem): ...
                def to_dem(self): ...
                def to_circuit(self): ...
        """
    )
    assert {name: way if isinstance(way, str) else way[0] for name, way in found.items()} == {
        "lib:Merge.run": "lib:Merge().run",
        "lib:Noise.__call__": "lib:Uniform(p=0.001)",
        "lib:Noise.strip": "lib:Noise.strip",
        "lib:Router.route": "needs an instance: name it as Router(device=VALUE), with literals",
        "lib:Arrays(...).to_dem()": "lib:Arrays(...).to_dem()",
    }


def test_a_parameter_gets_an_instance_a_collection_or_a_matrix(listed):
    found = listed(
        __init__="""
            import numpy, typing
            from collections.abc import Callable, Sequence
            class Code:
                def __init__(self, checks): ...
            class Steane(Code):
                def __init__(self): ...
            class NoiseModel:
                def __init__(self, p: float): ...
            class CircuitLike(typing.Protocol):
                def append(self, name): ...
            Like = typing.TypeVar("Like", bound=CircuitLike)
            def memory(code: Code) -> stim.Circuit: ...
            def css(hx: numpy.ndarray, x_logicals: numpy.ndarray) -> stim.Circuit: ...
            def noisy(circuit, noise_model): ...
            def sweep(c: Like, rates: Sequence[float], to: dict[int, int]): ...
            def each(circuit, change: Callable[[complex], complex]): ...
        """
    )
    hamming = "[[1, 1, 1, 1, 0, 0, 0], [1, 1, 0, 0, 1, 1, 0], [1, 0, 1, 0, 1, 0, 1]]"
    assert {name: args for name, (_, args) in found.items()} == {
        "lib:memory": {"code": "'lib:Steane()'"},
        "lib:css": {"hx": hamming, "x_logicals": "[[1, 1, 1, 1, 1, 1, 1]]"},
        "lib:noisy": {"noise_model": "'lib:NoiseModel(0.001)'"},
        "lib:sweep": {"rates": "[0.001]", "to": "{0: 1, 1: 0}"},
        "lib:each": {"change": "'copy:copy'"},
    }


def test_a_generator_is_known_by_its_words_and_a_record_is_no_function(listed):
    found = listed(
        __init__="""
            import dataclasses
            class Code:
                def __init__(self, checks): ...
                def build(self, name="a", error_model=None):
                    ":return: Stim circuit."
            class SteaneCode:
                def __init__(self): ...
            def make_memory_circuit(code, rounds): ...
            @dataclasses.dataclass
            class Result:
                circuit: stim.Circuit
        """
    )
    assert found == {
        "lib:Code.build": "needs an instance: name it as Code(checks=VALUE), with literals",
        "lib:make_memory_circuit": (
            "lib:make_memory_circuit",
            {"code": "'lib:SteaneCode()'", "rounds": "1..4"},
        ),
    }


def test_a_compiled_class_has_its_signatures_in_docstrings():
    class Compiled:
        def __init__(*given):
            "__init__(self, size: int, mode: Mode = <Mode.Raw: 0>) -> None"

    Compiled.__signature__ = "none"  # so that `inspect` gives up, as it does on pybind11's
    assert [(p.name, p.is_required) for p in signature_of(Compiled).parameters] == [
        ("size", True),
        ("mode", False),
    ]


def test_a_switch_is_never_taken_for_the_number_of_shots():
    with pytest.raises(demfuzz.InputError, match="no parameter for the shots"):
        demfuzz.fuzz(lambda circuit, verbose=True: [], kind="sample", examples=1)


def test_the_methods_of_a_class_that_holds_the_input_are_reached_through_it(listed):
    found = listed(
        __init__="""
            class Layers:
                def __init__(self, circuit: stim.Circuit): ...
                def to_stim_circuit(self) -> stim.Circuit: ...
                def to_stim(self): return self.to_stim_circuit()
                def tidied(self, depth: int) -> Layers: ...
                def merged(self): ...
                def plot(self): ...
            class Decoder:
                def __init__(self, dem): ...
                def decode_batch(self, shots): ...
        """
    )
    assert set(found) == {
        "lib:Layers(...).to_stim_circuit()",
        "lib:Layers(...).tidied(2).to_stim_circuit()",
        "lib:Layers(...).merged().to_stim_circuit()",
        "lib:Decoder",
        "lib:Decoder(...).decode_batch",
    }


def test_an_ellipsis_in_a_target_is_the_input(here):
    (here / "trip.py").write_text(
        "import stim\n"
        "class Held:\n"
        "    def __init__(self, lines, *, circuit: stim.Circuit): self._kept = circuit[:lines]\n"
        "    def back(self): return self._kept\n"
    )
    given = ["X_ERROR(0.25) 0\nM 0\nDETECTOR rec[-1]"]
    assert not demfuzz.fuzz("trip:Held(3, circuit=...).back()", inputs=given).findings
    (finding,) = demfuzz.fuzz("trip:Held(2, circuit=...).back()", inputs=given).findings
    assert (finding.setup.kind, finding.output) == ("circuit", "X_ERROR(0.25) 0\nM 0")
