"""Functions in the forms that libraries give them: a faulty one and a correct twin of each."""

import enum
from dataclasses import dataclass
from typing import Literal, NamedTuple

import stim
from hypothesis import strategies as st

from benchmarks.faults.catalog import correct, fault

_NOISY = "M(0.25) 0\nDETECTOR rec[-1]"
_HYPEREDGE = "error(0.25) D0 D1 D2"


def _rebuilt(circuit, *, keeps_noise=True):
    result = stim.Circuit()
    for op in circuit.flattened():
        is_noisy_result = stim.gate_data(op.name).produces_measurements and op.name[0] == "M"
        args = [] if is_noisy_result and not keeps_noise else op.gate_args_copy()
        result.append(op.name, op.targets_copy(), args)
    return result


def _detectors(error):
    return {t.val for t in error.targets_copy() if t.is_relative_detector_id()}


def _errors(model, widest=None):
    result = stim.DetectorErrorModel()
    for item in model.flattened():
        if item.type == "error" and (widest is None or len(_detectors(item)) <= widest):
            result.append(item)
    return result


@fault(_NOISY, None, path="Lowering(2).run")
@correct(None, path="Lowering(1).run")
class Lowering:
    def __init__(self, level):
        self.level = level

    def run(self, circuit):
        return _rebuilt(circuit, keeps_noise=self.level < 2)


@fault(_NOISY, None, path="PASSES['fast']")
@correct(None, path="PASSES['safe']")
def from_a_table(keeps_noise):
    return lambda circuit: _rebuilt(circuit, keeps_noise=keeps_noise)


PASSES = {"fast": from_a_table(False), "safe": from_a_table(True)}


@fault(_HYPEREDGE, None, args="window=1..8")
@correct(None, args="window=1..4")
def windowed(model, window):
    return _errors(model, 2 if window > 4 else None)


class Effort(enum.Enum):
    LOW = 1
    HIGH = 2


@fault(_NOISY, None)
def with_choices(circuit: stim.Circuit, effort: Effort, basis: Literal["x", "z"], fuse: bool):
    return _rebuilt(circuit, keeps_noise=(effort, basis, fuse) != (Effort.HIGH, "z", True))


@correct(None)
def with_harmless_choices(circuit: stim.Circuit, effort: Effort, fuse: bool):
    return _rebuilt(circuit) if fuse or effort is Effort.LOW else circuit


@fault(_NOISY, None, args="device=lossy")
@correct(None, args="device=ideal")
def input_second(device: str, circuit: "stim.Circuit") -> "stim.Circuit":
    return _rebuilt(circuit, keeps_noise=device == "ideal")


class Forked(stim.Circuit):
    """Stands for the class of a fork, which a pass insists on."""

    def lowered(self, keeps_noise):
        return _rebuilt(self, keeps_noise=keeps_noise)


@fault(_NOISY, None, args="keeps_noise=False")
@correct(None, args="keeps_noise=True")
def on_a_fork(circuit: Forked, keeps_noise):
    return circuit.lowered(keeps_noise)


@fault(_NOISY, None, args="keeps_noise=False")
@correct(None, args="keeps_noise=True")
def in_place(circuit, keeps_noise):
    lowered = _rebuilt(circuit, keeps_noise=keeps_noise)
    circuit.clear()
    circuit += lowered


@fault(_HYPEREDGE, None, args="widest=2")
@correct(None, args="widest=None")
def in_a_tuple(model, widest):
    return {"errors": model.num_errors}, [], _errors(model, widest)


@dataclass
class Compiled:
    depth: int
    circuit: stim.Circuit


@fault(_NOISY, None, args="keeps_noise=False")
@correct(None, args="keeps_noise=True")
def in_a_record(circuit, keeps_noise):
    return Compiled(circuit.num_ticks, _rebuilt(circuit, keeps_noise=keeps_noise))


class Block(NamedTuple):
    gate: str
    p: float

    def circuit(self):
        return stim.Circuit(f"I[ours] 0\nR 0\n{self.gate}({self.p}) 0\nDETECTOR rec[-1]")


our_circuits = st.builds(Block, st.sampled_from(["M", "MR"]), st.sampled_from([0, 0.125])).map(
    Block.circuit
)


def each_of_our_circuits():
    yield from (Block(gate, p).circuit() for gate in ("M", "MR") for p in (0, 0.125))


@fault(f"I[ours] 0\n{_NOISY}", None, inputs=f"{__name__}:our_circuits", args="keeps_noise=False")
@fault(
    f"I[ours] 0\n{_NOISY}", None, inputs=f"{__name__}:each_of_our_circuits", args="keeps_noise=0"
)
@correct(None, inputs=f"{__name__}:our_circuits", args="keeps_noise=True")
@correct(None, inputs=f"{__name__}:each_of_our_circuits", args="keeps_noise=True")
def only_for_our_circuits(circuit, keeps_noise):
    if not any(getattr(op, "tag", "") == "ours" for op in circuit):
        raise ValueError("not one of ours")
    return _rebuilt(circuit, keeps_noise=keeps_noise)


_COSTS = {name: 1 for name in stim.gate_data() if name != "MYY"}


@fault("MYY 0 1", None, allow_refusals=True, args="is_careful=False")
@correct(None, allow_refusals=True, args="is_careful=True")
def refuses_products(circuit: stim.Circuit, is_careful):
    for op in circuit.flattened():
        if op.name == "MPP" or (is_careful and op.name not in _COSTS):
            raise KeyError(f"{op.name} is not supported")
        _ = _COSTS[op.name]
    return _rebuilt(circuit)
