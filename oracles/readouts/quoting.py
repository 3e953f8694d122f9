"""A line of a circuit, as a witness shows it."""

from ...terms.model import Circuit

_LONGEST = 80


def quoted_line(circuit: Circuit, number: int) -> str:
    text = circuit.text.split("\n")[number - 1].strip()
    return f"  line {number}: {text if len(text) <= _LONGEST else text[:_LONGEST] + ' ...'}"
