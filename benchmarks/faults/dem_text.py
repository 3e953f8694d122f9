"""Faulty DEM passes: text, number formats, tags and separators."""

import re

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


@fault("error(1e-05) D0")
def pattern_without_exponent(dem):
    """Picks out errors with a pattern that does not match scientific notation."""
    pattern = re.compile(r"^error\(([0-9.]+)\)(.*)$", re.MULTILINE)
    found = pattern.findall(str(dem.flattened().without_tags()))
    return h.model((float(p), h.symptom(targets.split())) for p, targets in found)


@fault("error(0.123456789) D0")
def prints_instructions(dem):
    """Prints instruction by instruction, which keeps six digits."""
    return "".join(f"{item}\n" for item in dem.flattened().without_tags())


@fault("error[a](0.125) D0")
def skips_tagged_errors(dem):
    """Recognises an error by the prefix `error(`, which a tagged one lacks."""
    lines = str(dem.flattened()).split("\n")
    return "".join(f"{line}\n" for line in lines if line.startswith("error("))


@fault("error[#](0.125) D0")
def comment_inside_tag(dem):
    """Strips comments from the first `#`, even inside a tag."""
    return h.parse(line.partition("#")[0] for line in str(dem).split("\n"))


@fault("error(0.125) D0 ^ D1 ^ D2")
def two_components_at_most(dem):
    """Removes separators by joining the first component to the last."""
    items = []
    for error in h.errors(dem):
        parts = error.target_groups()
        targets = parts[0] + parts[-1] if len(parts) > 1 else error.targets_copy()
        items.append((h.probability(error), h.symptom(targets)))
    return h.model(items)
