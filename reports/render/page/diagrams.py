"""Stim's own drawing of a circuit, and its link to Crumble, made safe to put in a page."""

from __future__ import annotations

from dataclasses import dataclass
from xml.etree import ElementTree

from markupsafe import Markup

from ....terms.errors import InputError
from ....terms.model import Circuit, is_circuit_text
from ....terms.text.circuits import unrolled_cost
from ....terms.text.syntax import Program, render, walk

_MAX_CHARACTERS = 20_000
# Stim draws a wire for every index up to the largest.
_MAX_QUBITS = 40
_MAX_TARGETS = 600
# Its drawing takes memory for each iteration of a loop.
_MAX_UNROLLED = 2_000_000
_SHAPES = {"svg", "g", "path", "rect", "circle", "text", "tspan"}
_ATTRIBUTES = {
    *("viewBox", "d", "x", "y", "width", "height", "cx", "cy", "r", "fill", "stroke"),
    *("stroke-width", "font-family", "font-size", "font-style", "text-anchor"),
    *("dominant-baseline", "baseline-shift"),
}


@dataclass(frozen=True)
class Diagram:
    # None for a circuit that is too large to draw.
    svg: Markup | None
    crumble_url: str


def diagram(text: str, title: str) -> Diagram | None:
    """None if the text is no circuit, or has nothing to show."""
    if len(text) > _MAX_CHARACTERS or not is_circuit_text(text):
        return None
    try:
        # Tags are the only free text in a circuit, and Stim does not escape what it draws.
        program = _untagged(Circuit.read(text).program)
        circuit = Circuit.of(program, render(program), title).native
        if not circuit.num_qubits:
            return None
        url = str(circuit.to_crumble_url())
        size = sum(len(statement.targets) + 1 for statement in walk(program))
        wide = circuit.num_qubits > _MAX_QUBITS
        if wide or size > _MAX_TARGETS or unrolled_cost(program) > _MAX_UNROLLED:
            return Diagram(None, url)
        return Diagram(_only_shapes(str(circuit.diagram("timeline-svg")), title), url)
    except (InputError, ValueError, IndexError, ElementTree.ParseError):
        return None


def _untagged(program: Program) -> Program:
    return tuple(s._replace(tag="", body=s.body and _untagged(s.body)) for s in program)


def _only_shapes(svg: str, title: str) -> Markup:
    """Written anew from its parsed form, with nothing that could run, link or fetch."""
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        tag = element.tag.rpartition("}")[2]
        element.tag = tag if tag in _SHAPES else "g"
        element.attrib = {k: v for k, v in element.attrib.items() if k in _ATTRIBUTES}
    width = float(root.get("viewBox", "0 0 0 0").split()[2])
    root.attrib |= {"width": f"{width:.0f}", "role": "img", "aria-label": f"Timeline of {title}"}
    return Markup(ElementTree.tostring(root, "unicode"))
