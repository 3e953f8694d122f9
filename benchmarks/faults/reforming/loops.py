"""Loops and lines cut in other places."""

import stim

from benchmarks.faults.reforming import lines as text
from benchmarks.faults.reforming.lines import ANNOTATIONS, CHAINED, Loop, Op
from benchmarks.faults.reforming.register import keeps_all


def _each_loop(lines, change):
    def changed(scope):
        for line in scope:
            yield from change(line) if isinstance(line, Loop) and line.count > 1 else [line]

    return text.in_each_scope(lines, changed)


def _may_start(scope, at):
    return at >= len(scope) or getattr(scope[at], "name", "") != "ELSE_CORRELATED_ERROR"


@keeps_all()
def unroll_loops(lines):
    return text.unrolled(lines)


@keeps_all()
def unroll_and_apply_shifts(lines):
    return text.read(stim.Circuit(text.written(text.unrolled(lines))).flattened())


@keeps_all()
def peel_both_ends(lines):
    def peeled(loop):
        middle = [loop._replace(count=loop.count - 2)] if loop.count > 2 else []
        return [*loop.body, *middle, *loop.body]

    return _each_loop(lines, peeled)


@keeps_all()
def unroll_by_three(lines):
    def longer(loop):
        count, rest = divmod(loop.count, 3)
        return loop.body * rest + ([Loop(count, loop.body * 3, loop.tag)] if count else [])

    return _each_loop(lines, longer)


@keeps_all()
def nest_loops(lines):
    def nested(loop):
        count, rest = divmod(loop.count, 2)
        return [Loop(2, [loop._replace(count=count)]), *loop.body * rest]

    return _each_loop(lines, nested)


@keeps_all()
def pipeline_loops(lines):
    """Each iteration runs from the middle of one old iteration to the middle of the next."""

    def rotated(loop):
        body = loop.body
        at = next(at for at in range(len(body) // 2, len(body) + 1) if _may_start(body, at))
        return [*body[:at], Loop(loop.count - 1, body[at:] + body[:at], loop.tag), *body[at:]]

    return _each_loop(lines, rotated)


@keeps_all()
def fold_repeats(lines):
    ops, folded, at = text.unrolled(lines), [], 0
    while at < len(ops):
        count, period = 1, 1
        for length in range(1, 60) if _may_start(ops, at) else ():
            body, times = ops[at : at + length], 1
            while ops[at + times * length : at + (times + 1) * length] == body:
                times += 1
            times -= not _may_start(ops, at + times * length)
            if times > 1 and times * length > count * period:
                count, period = times, length
        folded.append(Loop(count, ops[at : at + period]) if count > 1 else ops[at])
        at += count * period
    return folded


@keeps_all()
def one_target_to_a_line(lines):
    def split(op):
        if op.name in ("OBSERVABLE_INCLUDE", "QUBIT_COORDS") and op.words:
            return [op._replace(words=(word,)) for word in op.words]
        return op.singly()

    return text.each_op(lines, split)


@keeps_all()
def fuse_lines(lines):
    whole = (ANNOTATIONS | CHAINED) - {"OBSERVABLE_INCLUDE", "QUBIT_COORDS"}

    def fused(scope):
        done = []
        for line in scope:
            last = done[-1] if done else None
            is_alike = isinstance(line, Op) and isinstance(last, Op) and line.name not in whole
            if is_alike and last._replace(words=line.words) == line:
                line = line._replace(words=done.pop().words + line.words)
            done.append(line)
        return done

    return text.in_each_scope(lines, fused)
