import stim


def memory(distance, rounds, basis):
    """Wrong: with one round, it forgets to prepare the data."""
    if basis not in ("x", "z"):
        raise ValueError("the basis is x or z")
    qubits, name = range(distance), basis.upper()
    circuit = stim.Circuit()
    circuit.append(f"R{name}", qubits if rounds > 1 else [])
    circuit.append(f"M{name}", qubits)
    circuit.append("DETECTOR", [stim.target_rec(-1)])
    return circuit


def tagged_memory(rounds: int = 2) -> stim.Circuit:
    body = "X_ERROR(0.125) 0\nM 0\nDETECTOR rec[-1]"
    return stim.Circuit(f"R[toy] 0\nREPEAT {rounds} {{\n{body}\n}}")


def one_round() -> stim.Circuit:
    return stim.Circuit("M 0\nDETECTOR rec[-1] rec[-2]")


def unroll_rounds(circuit: stim.Circuit) -> stim.Circuit:
    """Wrong: it stops after two rounds."""
    if len(circuit) != 2 or circuit[0].tag != "toy":
        raise ValueError("this is not one of our circuits")
    return circuit[:1] + (circuit[1].body_copy() * min(circuit[1].repeat_count, 2)).flattened()


def sample(circuit, shots):
    return circuit.compile_sampler().sample(shots)
