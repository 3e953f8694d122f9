"""Passes for the tests of guidance and of grouping. They need nothing but Stim."""

import stim

FEW = ("X", "Y", "H", "SQRT_X")


def _without(circuit, is_lost):
    result = stim.Circuit()
    for op in circuit.flattened():
        if not is_lost(op):
            result.append(op)
    return result


def drops_a_few_gates(circuit):
    result = stim.Circuit()
    for op in circuit.flattened():
        if op.name in FEW:
            continue
        result.append(op)
    return result


def drops_one_more(circuit):
    return _without(circuit, lambda op: op.name in (*FEW, "H_XY"))


def drops_one_qubit_gates(circuit):
    def is_lost(op):
        gate = stim.gate_data(op.name)
        return gate.is_unitary and gate.is_single_qubit_gate

    return _without(circuit, is_lost)


def drops_by_two_rules(circuit):
    result = stim.Circuit()
    for op in circuit.flattened():
        if op.name in FEW:
            continue
        if op.name == "H_XY":
            continue
        result.append(op)
    return result


def has_two_wrong_rows(circuit):
    table = {"H_XY": "Z", "SQRT_X": "X"}
    result = stim.Circuit()
    for op in circuit.flattened():
        result.append(table.get(op.name, op.name), op.targets_copy(), op.gate_args_copy())
    return result


def has_a_dead_branch(model):
    """A docstring is no line of the pass."""
    if model.num_errors < 0:
        _never_called(model)
        raise AssertionError(
            "never",
        )
    return model.flattened()


def _never_called(model):
    return model


def unrelated(model):
    return model
