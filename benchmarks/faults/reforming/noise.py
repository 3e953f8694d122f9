"""Noise written in other ways, or in other places."""

import math
from itertools import product

from benchmarks.faults.reforming import lines as text
from benchmarks.faults.reforming.lines import Op
from benchmarks.faults.reforming.register import keeps_all

_ERRORS = {"X_ERROR", "Y_ERROR", "Z_ERROR"}


@keeps_all()
def depolarise_by_channels(lines):
    wider = {
        "DEPOLARIZE1": ("PAULI_CHANNEL_1", 3),
        "DEPOLARIZE2": ("PAULI_CHANNEL_2", 15),
        "HERALDED_ERASE": ("HERALDED_PAULI_CHANNEL_1", 4),
    }

    def widened(op):
        name, cases = wider[op.name]
        return [op._replace(name=name, args=(op.args[0] / cases,) * cases)]

    return text.each_application(lines, wider, widened)


@keeps_all()
def depolarise_by_independent_errors(lines):
    def independent(op):
        if op.args[0] >= 0.7:
            return [op]
        p = -math.expm1(math.log1p(-4 * op.args[0] / 3) / 2) / 2
        return [op._replace(name=name, args=(p,)) for name in sorted(_ERRORS)]

    return text.each_application(lines, {"DEPOLARIZE1"}, independent)


# Stim finds fewer faults in a channel that is exactly two independent errors.
@keeps_all(but="distance")
def channels_as_chains(lines):
    def chained(op):
        if sum(op.args) > 0.99 or not any(op.args):
            return [op]
        chain, left = [], 1.0
        for p, letters in zip(op.args, [*product("IXYZ", repeat=len(op.words))][1:], strict=True):
            if p:
                words = (x + q for x, q in zip(letters, op.words, strict=True) if x != "I")
                name = "ELSE_CORRELATED_ERROR" if chain else "E"
                chain.append(op.then(name, *words, args=(p / left,)))
                left -= p
        return chain

    return text.each_application(lines, {"PAULI_CHANNEL_1", "PAULI_CHANNEL_2"}, chained)


@keeps_all()
def errors_as_correlated_errors(lines):
    return text.each_application(
        lines, _ERRORS, lambda op: [op.then("E", op.name[0] + op.words[0], args=op.args)]
    )


@keeps_all()
def errors_in_two_halves(lines):
    def halved(op):
        if op.args[0] >= 0.5:
            return [op]
        return [op._replace(args=(-math.expm1(math.log1p(-2 * op.args[0]) / 2) / 2,))] * 2

    return text.each_application(lines, _ERRORS, halved)


@keeps_all(but="annotations")
def errors_past_the_next_gate(lines):
    def moved(scope):
        done = []
        for line in scope:
            last = done[-1] if done else None
            is_error = isinstance(last, Op) and last.name in _ERRORS
            is_gate = (
                isinstance(line, Op) and line.gate.is_unitary and line.gate.is_single_qubit_gate
            )
            if is_error and is_gate and line.words == last.words and len(line.words) == 1:
                image = getattr(line.gate.tableau, f"{last.name[0].lower()}_output")(0)
                done[-1:] = [line, last._replace(name="_XYZ"[image[0]] + "_ERROR")]
            else:
                done.append(line)
        return done

    return text.in_each_scope(text.each_op(lines, Op.singly), moved)


@keeps_all(but="model distance decomposition annotations")
def strip_noise(lines):
    def quiet(op):
        if op.name.startswith("HERALDED"):
            return [op.then("MPAD", *[0] * len(op.words))]
        if op.gate.produces_measurements:
            return [op._replace(args=())]
        return [] if op.gate.is_noisy_gate else None

    return text.each_op(lines, quiet)
