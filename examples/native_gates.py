"""Circuit passes that rewrite S_DAG for a machine that lacks it. One of them is right."""

import stim


def faulty(circuit):
    """S has the same error model as S_DAG, so only the signs show this mistake."""
    return _replacing_s_dag(circuit, ["S"])


def correct(circuit):
    return _replacing_s_dag(circuit, ["S", "Z"])


def _replacing_s_dag(circuit, gates):
    result = stim.Circuit()
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            body = _replacing_s_dag(item.body_copy(), gates)
            result.append(stim.CircuitRepeatBlock(item.repeat_count, body))
        elif item.name == "S_DAG":
            for gate in gates:
                result.append(gate, item.targets_copy())
        else:
            result.append(item)
    return result
