"""Faulty DEM passes: loops and shifts."""

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


@fault("repeat 0 {\n    error(0.125) D0\n}")
def peels_empty_loop(dem):
    """Peels the first iteration even off a loop that never runs."""
    return h.rewrite_loops(
        dem, lambda count, body: f"{body}\n{h.loop(count - 1, body)}" if count > 1 else body
    )


@fault("repeat 9 {\n    error(0.125) D0\n}")
def unrolls_without_remainder(dem):
    """Unrolls loops of eight or more iterations by four, and forgets the remainder."""
    return h.rewrite_loops(
        dem,
        lambda count, body: (
            h.loop(count // 4, f"{body}\n" * 4) if count >= 8 else h.loop(count, body)
        ),
    )


@fault("repeat 2 {\n    repeat 3 {\n        error(0.125) D0\n    }\n}")
def adds_nested_counts(dem):
    """Collapses a loop that holds only a loop by adding the two counts."""

    def collapse(count, body):
        if len(body) == 1 and h.is_loop(body[0]):
            return h.loop(count + body[0].repeat_count, body[0].body_copy())
        return h.loop(count, body)

    return h.rewrite_loops(dem, collapse)


@fault("repeat 2 {\n    error(0.125) D0\n    repeat 1 {\n        shift_detectors 1\n    }\n}")
def overlooks_nested_shift(dem):
    """Hoists errors out of loops that do not shift, but misses a shift in an inner loop."""

    def hoist(count, body):
        if any(item.type == "shift_detectors" for item in body):
            return h.loop(count, body)
        hoisted = h.fuse([h.mechanism(item) for item in body if item.type == "error"] * count)
        rest = h.parse(h.text(item) for item in body if item.type != "error")
        return f"{h.model(hoisted)}\n{h.loop(count, rest)}"

    return h.rewrite_loops(dem, hoist)


@fault("repeat 1 {\n    error(0.125) D0\n}\nrepeat 1 {\n    error(0.25) D0\n}")
def joins_similar_loops(dem):
    """Joins neighbouring loops whose bodies match in everything but their probabilities."""
    runs = []
    for item in dem:
        if not h.is_loop(item):
            runs.append((None, h.text(item)))
            continue
        count, body = item.repeat_count, item.body_copy()
        if runs and runs[-1][0] is not None and runs[-1][1].approx_equals(body, atol=1):
            earlier, body = runs.pop()
            count += earlier
        runs.append((count, body))
    return h.parse(body if count is None else h.loop(count, body) for count, body in runs)


@fault("shift_detectors(1) 1\nerror(0.125) D0")
def strips_coordinate_shifts(dem):
    """Strips coordinates by deleting every instruction that has some, shifts included."""

    def strip(scope):
        for item in scope:
            if h.is_loop(item):
                yield h.loop(item.repeat_count, h.parse(strip(item.body_copy())))
            elif item.type == "error" or not item.args_copy():
                yield h.text(item)

    return h.parse(strip(dem))


@fault("shift_detectors 1\nshift_detectors 2\nerror(0.125) D0")
def pending_shift_overwritten(dem):
    """Coalesces neighbouring shifts, and keeps only the last."""

    def coalesce(scope):
        pending = 0
        for item in scope:
            if item.type == "shift_detectors":
                pending = h.shift(item)
                continue
            if pending:
                yield f"shift_detectors {pending}"
                pending = 0
            if h.is_loop(item):
                yield h.loop(item.repeat_count, h.parse(coalesce(item.body_copy())))
            else:
                yield h.text(item)
        if pending:
            yield f"shift_detectors {pending}"

    return h.parse(coalesce(dem))
