"""A small circuit's distribution by brute force: follow every case and every random result.

It runs Stim's tableau simulator forwards, and shares nothing with `simulators`, which it checks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import stim

from ...terms.budget import OverBudget

_MAX_BRANCHES = 64


@dataclass(frozen=True)
class _Branch:
    p: float
    state: stim.TableauSimulator
    results: tuple[int, ...] = ()
    detectors: tuple[int, ...] = ()
    observables: int = 0
    chain_fired: bool = False


def enumerated(circuit: stim.Circuit) -> list[dict[int, float]]:
    """Each outcome's chance, as results and then as detectors and observables; or OverBudget.

    Bit i of an outcome is output i.
    """
    results: dict[int, float] = defaultdict(float)
    events: dict[int, float] = defaultdict(float)
    branches, noiseless = _branches(circuit), _outcome(_branches(circuit.without_noise())[0], True)
    for branch in branches:
        results[_outcome(branch, False)] += branch.p
        events[_outcome(branch, True) ^ noiseless] += branch.p
    return [results, events]


def _outcome(branch: _Branch, of_detectors: bool) -> int:
    bits = branch.detectors if of_detectors else branch.results
    observables = branch.observables if of_detectors else 0
    return sum(b << at for at, b in enumerate(bits)) | observables << len(bits)


def _branches(circuit: stim.Circuit) -> list[_Branch]:
    branches = [_Branch(1.0, stim.TableauSimulator())]
    for instruction in circuit.flattened():
        is_whole = instruction.name in (
            "DETECTOR",
            "OBSERVABLE_INCLUDE",
            "E",
            "ELSE_CORRELATED_ERROR",
        )
        for group in [instruction.targets_copy()] if is_whole else instruction.target_groups():
            step = instruction.name, instruction.gate_args_copy(), group
            branches = [new for old in branches for new in _step(old, *step) if new.p > 0]
            if len(branches) > _MAX_BRANCHES:
                raise OverBudget
    return branches


def _step(
    branch: _Branch, name: str, args: list[float], group: list[stim.GateTarget]
) -> Iterator[_Branch]:
    gate = stim.gate_data(name)
    if name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
        yield _read_out(branch, args if name != "DETECTOR" else None, group)
    elif name in ("E", "ELSE_CORRELATED_ERROR"):
        if name != "E" and branch.chain_fired:
            yield branch
            return
        yield replace(_hit(branch, args[0], _product(group)), chain_fired=True)
        yield replace(branch, p=branch.p * (1 - args[0]), chain_fired=False)
    elif gate.is_unitary:
        _apply(branch, name, group)
        yield branch
    elif name[0] in "MR":
        yield from _collapsed(branch, name, sum(args), group)
    elif gate.is_noisy_gate and name not in ("I_ERROR", "II_ERROR"):
        yield from _noisy(branch, name, args, group)
    else:
        yield branch


def _product(group: list[stim.GateTarget], letters: str = "") -> stim.PauliString:
    product = stim.PauliString(0)
    for target, letter in zip(group, letters or [t.pauli_type for t in group], strict=True):
        product *= stim.PauliString("_" * target.value + letter)
    return product


def _hit(branch: _Branch, p: float, pauli: stim.PauliString) -> _Branch:
    state = branch.state.copy(copy_rng=True)
    state.do_pauli_string(pauli)
    return replace(branch, p=branch.p * p, state=state)


def _read_out(branch: _Branch, index: list[float] | None, group: list[stim.GateTarget]) -> _Branch:
    value = sum(branch.results[t.value] for t in group if t.is_measurement_record_target) % 2
    if index is None:
        return replace(branch, detectors=(*branch.detectors, value))
    pauli = _product([t for t in group if not t.is_measurement_record_target])
    pauli.sign = 1
    if not (sign := branch.state.peek_observable_expectation(pauli)):
        raise OverBudget  # only the observable's lines together have a value
    return replace(branch, observables=branch.observables ^ (value ^ (sign < 0)) << int(index[0]))


def _apply(branch: _Branch, name: str, group: list[stim.GateTarget]) -> None:
    if name.startswith("SPP"):
        joined = [word for target in group for word in (stim.target_combiner(), target)][1:]
        branch.state.do(stim.CircuitInstruction(name, joined))
    elif len(qubits := [t for t in group if t.is_qubit_target]) == len(group):
        branch.state.do(stim.CircuitInstruction(name, group))
    elif qubits and any(t.is_measurement_record_target and branch.results[t.value] for t in group):
        branch.state.do_pauli_string(_product(qubits, name[1] if name[0] == "C" else name[0]))


def _collapsed(
    branch: _Branch, name: str, flip: float, group: list[stim.GateTarget]
) -> Iterator[_Branch]:
    gate, basis = stim.gate_data(name), name.lstrip("MR") or "Z"
    inverted = sum(t.value if name == "MPAD" else t.is_inverted_result_target for t in group) % 2
    pauli = _product([] if name == "MPAD" else group, "" if name in ("MPP", "MPAD") else basis)
    sign = branch.state.peek_observable_expectation(pauli)
    for value in (0, 1) if sign == 0 else (int(sign < 0),):
        after = replace(
            branch, p=branch.p / (1 if sign else 2), state=branch.state.copy(copy_rng=True)
        )
        if sign == 0:
            after.state.postselect_observable(pauli, desired_value=bool(value))
        if gate.is_reset and value:
            after.state.do_pauli_string(_product(group, "Z" if basis == "X" else "X"))
        if not gate.produces_measurements:
            yield after
            continue
        for wrong, p in enumerate((1 - flip, flip)[: 1 + bool(flip)]):
            hit = _hit(after, p, stim.PauliString(0))
            yield replace(hit, results=(*after.results, value ^ inverted ^ wrong))


def _noisy(
    branch: _Branch, name: str, args: list[float], group: list[stim.GateTarget]
) -> Iterator[_Branch]:
    heralded = name.startswith("HERALDED")
    cases = list("IXYZ") if len(group) == 1 else [a + b for a in "IXYZ" for b in "IXYZ"]
    cases = [name[0]] if name.endswith("_ERROR") else cases[not heralded :]
    chances = args if len(args) == len(cases) else [args[0] / len(cases)] * len(cases)
    for letters, p in filter(lambda case: case[1], zip(cases, chances, strict=True)):
        hit = _hit(branch, p, _product(group, letters))
        yield replace(hit, results=branch.results + (1,) * heralded)
    yield replace(branch, p=branch.p * (1 - sum(chances)), results=branch.results + (0,) * heralded)
