"""One faulty pass for each kind of bug that real DEM tools have shipped."""

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


@fault("error(0.125) D1\nerror(0.25) D1")
def adds_probabilities(dem):
    """Merges duplicates by adding their probabilities."""
    return h.model(h.fuse(h.mechanisms(dem), combine=lambda p, q: min(p + q, 1)))


@fault("error(0.125) D1\nerror(0.25) D1")
def duplicate_overwrites(dem):
    """Lets a later duplicate overwrite the earlier one."""
    table = {names: p for p, names in h.mechanisms(dem)}
    return h.model((p, names) for names, p in table.items())


@fault("error(0.125) D1 L0\nerror(0.25) D1")
def merges_on_detectors(dem):
    """Merges mechanisms with the same detectors, whatever their observables."""
    return h.model(h.fuse(h.mechanisms(dem), key=lambda names: tuple(h.indices(names, "D"))))


@fault("error(0.125) L1")
def drops_undetectable(dem):
    """Drops mechanisms that flip no detector."""
    return h.model((p, names) for p, names in h.mechanisms(dem) if h.indices(names, "D"))


@fault("error(0.125) D1 D1")
def repeated_target_survives(dem):
    """Reads each component as a set, so a repeated target does not cancel."""
    items = []
    for error in h.errors(dem):
        targets = [name for part in error.target_groups() for name in set(map(str, part))]
        items.append((h.probability(error), h.symptom(targets)))
    return h.model(items)


@fault("error(0.125) D1 ^ D2")
def independent_components(dem):
    """Makes each component of a decomposed error a mechanism of its own."""
    return h.model(
        (h.probability(error), h.symptom(part))
        for error in h.errors(dem)
        for part in error.target_groups()
    )


@fault("error(0.125) D1 ^ D1 D2")
def unites_components(dem):
    """Takes the union of the components, so nothing cancels across a separator."""
    return h.model(
        (h.probability(error), frozenset().union(*map(h.symptom, error.target_groups())))
        for error in h.errors(dem)
    )


@fault("error(0.125) D1 D2 D3")
def drops_hyperedges(dem):
    """Drops mechanisms that flip more than two detectors."""
    return h.model((p, names) for p, names in h.mechanisms(dem) if len(h.indices(names, "D")) <= 2)


@fault("error(0.125) L64")
def observables_in_one_word(dem):
    """Holds observables in a 64-bit mask, whose shifts wrap."""
    items = []
    for p, names in h.mechanisms(dem):
        mask = 0
        for index in h.indices(names, "L"):
            mask ^= 1 << (index & 63)
        detectors = [name for name in names if name[0] == "D"]
        items.append((p, detectors + [f"L{bit}" for bit in range(64) if mask >> bit & 1]))
    return h.model(items)


@fault("logical_observable L0")
def refuses_declaration(dem):
    """Has no case for `logical_observable`."""
    items = []
    for item in dem.flattened():
        if item.type == "error":
            items.append(h.mechanism(item))
        elif item.type != "detector":
            raise ValueError(f"unsupported instruction: {item.type}")
    return h.model(items)


@fault("repeat 2 {\n    shift_detectors 1\n}\nerror(0.125) D0")
def loop_shifts_once(dem):
    """Moves the offset past a loop by the shift of one iteration."""

    def walk(scope, offset):
        for item in scope:
            if h.is_loop(item):
                body = item.body_copy()
                stride = sum(map(h.shift, body))
                for iteration in range(item.repeat_count):
                    yield from walk(body, offset + iteration * stride)
                offset += stride
            elif item.type == "error":
                yield h.mechanism(item, offset)
            else:
                offset += h.shift(item)

    return h.model(walk(dem, 0))


@fault("RX 0\nMX 0\nDETECTOR rec[-1]", kind="circuit")
def stray_pauli(circuit):
    """Compiles RX with the wrong rotation, which leaves a stray Z."""
    return h.rewrite_gates(
        circuit,
        {"RX"},
        lambda op: [h.gate(name, [q]) for q in h.qubits(op) for name in ("R", "SQRT_Y_DAG")],
    )
