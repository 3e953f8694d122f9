"""Circuit passes whose faults need moments, places, real size, or a run of particular gates.

Each pass takes `faulty`, so that its correct twin is the same code.
"""

from collections import defaultdict
from functools import partial, wraps

import stim

from benchmarks.faults.catalog import correct, fault
from benchmarks.faults.helpers import gate, is_loop, on_qubits, qubits, retarget, rewrite_scopes


def twins(minimal, kind="circuit", **options):
    """Register `f(given, faulty)` as a faulty pass and, as NAME_correct, as a correct one."""

    def decorate(function):
        wrong, right = (wraps(function)(partial(function, faulty=f)) for f in (True, False))
        del wrong.__wrapped__, right.__wrapped__
        right.__name__ = right.__qualname__ = f"{function.__name__}_correct"
        function.__globals__[right.__name__] = correct(kind, **options)(right)
        return fault(minimal.replace("; ", "\n"), kind, **options)(wrong)

    return decorate


def _is_gate(item):
    return (
        not is_loop(item)
        and stim.gate_data(item.name).is_unitary
        and on_qubits(item.targets_copy())
    )


def _moments(items):
    moments = [[]]
    for item in items:
        moments.append([]) if item.name == "TICK" else moments[-1].append(item)
    return moments


def _ticked(moments):
    return [item for moment in moments for item in (gate("TICK"), *moment)][1:]


def _touched(moment):
    return {q for item in moment for q in qubits(item)}


def _places(circuit):
    return {q: tuple(at) for q, at in circuit.get_final_qubit_coordinates().items()}


def _in_layers(circuit):
    """Whether no gate shares a moment with another on its qubit, as a scheduler may require."""
    for moment in _moments(circuit):
        used = [q for item in moment if _is_gate(item) for q in qubits(item)]
        if len(set(used)) < len(used):
            return False
    return circuit.num_ticks > 1


@twins("X 1; TICK; CX 1 0; TICK; H 0; TICK; MX 0; DETECTOR rec[-1]")
def merges_layers_across_a_blocker(circuit, faulty):
    """Moves a layer two moments up if the moment between leaves its qubits alone."""

    def merge(items):
        moments = _moments(items)
        for at in range(len(moments) - 2):
            first, between, last = moments[at : at + 3]
            if all(moment and all(map(_is_gate, moment)) for moment in (first, between, last)):
                blocked = _touched(between)
                if faulty:  # a two-qubit gate is known by its first qubit
                    blocked = {group[0].value for op in between for group in op.target_groups()}
                if not _touched(last) & blocked:
                    moments[at], moments[at + 2] = first + last, []
        return _ticked(moments)

    return rewrite_scopes(circuit, merge)


@twins("X_ERROR(0.25) 0; TICK; TICK; R 0; TICK; M 0; DETECTOR rec[-1]")
def drops_a_reset_after_an_empty_moment(circuit, faulty):
    def compact(items):
        moments, kept = _moments(items), []
        for at, moment in enumerate(moments):
            resets = moment and all(item.name == "R" for item in moment)
            if moment and not (faulty and resets and at > 1 and not moments[at - 1]):
                kept.append(moment)
        return _ticked(kept)

    return rewrite_scopes(circuit, compact)


@twins("REPEAT 2 {; TICK; X 0; TICK; }; M 0; DETECTOR rec[-1]")
def peels_a_loop_without_its_last_moment(circuit, faulty):
    def peel(items):
        for item in items:
            if not (is_loop(item) and item.repeat_count > 1 and _in_layers(circuit)):
                yield item
                continue
            body = list(item.body_copy())
            yield stim.CircuitRepeatBlock(item.repeat_count - 1, item.body_copy())
            moments = _moments(body)
            last = moments[-2] if len(moments) > 2 and not moments[-1] else []
            lost = faulty and last and all(map(_is_gate, last))
            yield from _ticked(moments[:-2]) if lost else body

    return rewrite_scopes(circuit, peel)


@twins("QUBIT_COORDS(0, 0) 0; QUBIT_COORDS(0, 1) 1; X 0 1; M 0; DETECTOR rec[-1]")
def sorts_targets_by_a_coordinate_that_ties(circuit, faulty):
    places = _places(circuit)

    def in_order(item):
        single = _is_gate(item) and stim.gate_data(item.name).is_single_qubit_gate
        if not single or len(set(qubits(item))) < len(qubits(item)):
            return item
        if not all(len(places.get(q, ())) == 2 for q in qubits(item)):
            return item
        by_place = {places[q][0] if faulty else (places[q], q): q for q in qubits(item)}
        return retarget(item, [by_place[key] for key in sorted(by_place)])

    return rewrite_scopes(circuit, lambda items: map(in_order, items))


@twins("QUBIT_COORDS(-0.5, 0) 0; QUBIT_COORDS(0, 0) 1; X 1; M 1; DETECTOR rec[-1]")
def merges_qubits_whose_places_truncate_alike(circuit, faulty):
    """Negative and positive halves both truncate to zero."""
    places, owners = _places(circuit), {}
    for q, at in sorted(places.items()):
        if len(at) == 2 and list(places.values()).count(at) == 1:
            owners.setdefault(tuple(int(x) if faulty and -1 < x < 0 else x for x in at), []).append(
                q
            )
    alias = {q: group[0] for group in owners.values() for q in group}

    def renamed(item):
        if _is_gate(item) and stim.gate_data(item.name).is_single_qubit_gate:
            return retarget(item, [alias.get(q, q) for q in qubits(item)])
        return item

    return rewrite_scopes(circuit, lambda items: map(renamed, items))


@twins("X_ERROR(0.25) 0; M 0" + "".join(f"; DETECTOR(0, 0, {t}) rec[-1]" for t in range(4)))
def windows_in_time_and_loses_a_seam(circuit, faulty):
    """Copies each check's detectors in windows of three rounds."""
    result, times = stim.Circuit(), defaultdict(set)
    if circuit.num_measurements > 2000:
        return circuit
    for item in circuit.flattened():
        place = item.gate_args_copy()
        if item.name == "DETECTOR" and len(place) == 3:
            seen = times[tuple(place[:2])]
            if faulty and seen >= {place[2] - 1, place[2] - 2, place[2] - 3}:
                item = retarget(item, item.targets_copy()[1:])
            seen.add(place[2])
        result.append(item)
    return result


@twins("X_ERROR(0.25) 0; M " + " ".join(map(str, range(257))) + "; DETECTOR rec[-257]")
def keeps_lookbacks_in_a_byte(circuit, faulty):
    def wrapped(item):
        if item.name != "DETECTOR":
            return item
        backs = [-target.value for target in item.targets_copy()]
        return retarget(
            item, [stim.target_rec(-((b - 1) % 256 + 1 if faulty else b)) for b in backs]
        )

    return rewrite_scopes(circuit, lambda items: map(wrapped, items))


@twins("X " + " ".join(map(str, range(33))) + "; M 32; DETECTOR rec[-1]")
def tracks_qubits_in_32_bits(circuit, faulty):
    """Numbers the qubits that gates touch as they come, and keeps each layer as a mask."""
    rank = {}

    def masked(item):
        if not (_is_gate(item) and stim.gate_data(item.name).is_single_qubit_gate):
            return item
        ranks = [rank.setdefault(q, len(rank)) for q in qubits(item)]
        kept = [q for q, at in zip(qubits(item), ranks, strict=True) if at < 32 or not faulty]
        return retarget(item, kept)

    return rewrite_scopes(circuit, lambda items: map(masked, items))


@twins("X 32; CX " + " ".join(map(str, range(34))) + "; M 33; DETECTOR rec[-1]")
def splits_a_wide_layer_and_loses_a_gate(circuit, faulty):
    def split(items):
        for item in items:
            if item.name in ("CX", "CZ") and len(targets := item.targets_copy()) > 32:
                yield retarget(item, targets[:32])
                yield retarget(item, targets[34 if faulty else 32 :])
            else:
                yield item

    return rewrite_scopes(circuit, split)


@twins(
    "X_ERROR(0.25) 0; M "
    + " ".join(map(str, range(17)))
    + "; DETECTOR "
    + " ".join(f"rec[-{k}]" for k in range(1, 18))
)
def keeps_sixteen_results_of_a_readout(circuit, faulty):
    def cut(item):
        wide = item.name in ("DETECTOR", "OBSERVABLE_INCLUDE") and faulty
        return retarget(item, item.targets_copy()[:16]) if wide else item

    return rewrite_scopes(circuit, lambda items: map(cut, items))


def _peephole(circuit, pattern, replacement):
    """Rewrite neighbouring gates, one target group at a time, on any qubits that fit."""
    pattern, replacement = (
        [w.split() for w in text.split(";") if w] for text in (pattern, replacement)
    )

    def matched(window):
        names = {}
        for item, (name, *letters) in zip(window, pattern, strict=False):
            if item.name != name or not _is_gate(item) or len(qubits(item)) != len(letters):
                return None
            if any(names.setdefault(x, q) != q for x, q in zip(letters, qubits(item), strict=True)):
                return None
        return (
            names
            if len(window) == len(pattern) and len(set(names.values())) == len(names)
            else None
        )

    def sweep(items):
        kept = []
        for item in items:
            groups = item.target_groups() if _is_gate(item) and item.name[:3] != "SPP" else None
            for part in [retarget(item, group) for group in groups] if groups else [item]:
                kept.append(part)
                if part.name == pattern[-1][0] and (names := matched(kept[-len(pattern) :])):
                    kept[-len(pattern) :] = [gate(n, map(names.get, xs)) for n, *xs in replacement]
        return kept

    return rewrite_scopes(circuit, sweep)


@twins("H 0; S 0; H 0; MY 0; DETECTOR rec[-1]")
def rule_for_h_s_h(circuit, faulty):
    return _peephole(circuit, "H a;S a;H a", "SQRT_X_DAG a" if faulty else "SQRT_X a")


@twins("S 0; H 0; S 0; H 0; S 0; MX 0; DETECTOR rec[-1]")
def rule_for_five_on_one_qubit(circuit, faulty):
    return _peephole(circuit, "S a;H a;S a;H a;S a", "H a;Z a" if faulty else "H a")


@twins("CX 0 1; X 0; CX 0 1; M 1; DETECTOR rec[-1]")
def rule_for_a_pauli_between_cnots(circuit, faulty):
    return _peephole(circuit, "CX a b;X a;CX a b", "X a" if faulty else "X a;X b")


@twins("RY 0 1; S 1; CX 0 1; S_DAG 1; MY 0; DETECTOR rec[-1]")
def rule_for_a_controlled_y(circuit, faulty):
    return _peephole(circuit, "S b;CX a b;S_DAG b", "CY a b" if faulty else "CY a b;Z a")


@twins("RX 0; CX 0 1; S 1; CX 0 1; S_DAG 0; MX 0; DETECTOR rec[-1]")
def rule_for_four_on_two_qubits(circuit, faulty):
    right = "CZ a b;S b"
    return _peephole(circuit, "CX a b;S b;CX a b;S_DAG a", right + ";Z a" * faulty)


@twins("X 0; H 0 1; CX 0 1; H 0 1; M 1; DETECTOR rec[-1]")
def rule_for_a_reversed_cnot(circuit, faulty):
    return _peephole(circuit, "H a;H b;CX a b;H a;H b", "CX a b" if faulty else "CX b a")


@twins("X 0; CX 0 1 1 2 0 1 1 2; M 2; DETECTOR rec[-1]")
def rule_for_a_bridge(circuit, faulty):
    return _peephole(circuit, "CX a b;CX b c;CX a b;CX b c", "CX c a" if faulty else "CX a c")


@twins("H 1; CZ 0 1; SQRT_X 1; CZ 0 1", same="operation")
def rule_for_four_different_gates(circuit, faulty):
    right = "H b;CZ a b;H b;S b;H b;CZ a b"
    return _peephole(circuit, "H b;CZ a b;SQRT_X b;CZ a b", right + ";Z a" * faulty)


@twins("QUBIT_COORDS(0, 0) 0; R 0; TICK; M(0.25) 0; DETECTOR rec[-1]", shape="layered")
def loses_measurement_noise_in_layers(circuit, faulty):
    def plain(item):
        return gate("M", item.targets_copy()) if item.name == "M" and faulty else item

    return rewrite_scopes(circuit, lambda items: map(plain, items))


@twins(
    "QUBIT_COORDS(0, 0) 0; QUBIT_COORDS(1, 0) 1; R 0 1; TICK; CX 0 1; X_ERROR(0.25) 0; "
    "TICK; M 0 1; DETECTOR(0) rec[-1]; OBSERVABLE_INCLUDE(0) rec[-2]",
    shape="code",
)
def moves_noise_before_its_gate_in_a_code(circuit, faulty):
    def early(items):
        for at in range(len(items) - 1):
            after = items[at + 1].name in ("X_ERROR", "DEPOLARIZE1")
            if faulty and items[at].name == "CX" and after:
                items[at : at + 2] = items[at + 1], items[at]
        return items

    return rewrite_scopes(circuit, early)
