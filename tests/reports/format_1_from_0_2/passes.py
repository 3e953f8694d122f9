"""The targets that the reports beside this file name."""

import stim


def count_errors(model):
    return model.num_errors


def drop_ticks(circuit):
    out = stim.Circuit()
    for item in circuit:
        if item.name == "MR":
            raise ValueError("no rule for MR")
        if len(out) > len(circuit):
            raise RuntimeError("the circuit has grown")
        if item.name != "TICK":
            out.append(item)
    return out


def keeps_ticks(before, after):
    return before.num_ticks == after.num_ticks


def noiseless(circuit, shots):
    return circuit.without_noise().compile_sampler().sample(shots)


def drop_square_roots(circuit):
    out = stim.Circuit()
    for item in circuit:
        if item.name not in ("S", "SQRT_X", "SQRT_Y"):
            out.append(item)
    return out
