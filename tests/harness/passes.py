"""Passes that misbehave, each only on one feature. Tests name them as `passes.py:function`."""

import ctypes
import os
import random
import signal
import subprocess
import sys
import time

import stim


def errors(model):
    return [item for item in model.flattened() if item.type == "error"]


def detectors(error):
    return {t.val for t in error.targets_copy() if t.is_relative_detector_id()}


def has_hyperedge(model):
    return any(len(detectors(error)) > 2 for error in errors(model))


def kept(model, keep):
    result = stim.DetectorErrorModel()
    for error in filter(keep, errors(model)):
        result.append(error)
    return result


def identity(model):
    return model


def drops_hyperedges(model):
    return kept(model, lambda error: len(detectors(error)) < 3)


def drops_tiny(model):
    return kept(model, lambda error: error.args_copy()[0] > 1e-12)


def drops_both(model):
    return drops_tiny(drops_hyperedges(model))


def halves_hyperedges(model):
    result = drops_hyperedges(model)
    for error in errors(model):
        if len(detectors(error)) > 2:
            result.append("error", error.args_copy()[0] / 2, error.targets_copy())
    return result


def on_hyperedges(misdeed):
    return lambda model: misdeed() if has_hyperedge(model) else model


def _raise():
    raise NotImplementedError("no \x1b[31m<b>hyperedges</b> \0 ]]>")


def _eat():
    hoard = []
    while True:
        hoard.append(bytearray(1 << 26))


def _hang():
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    time.sleep(600)


raises = on_hyperedges(_raise)
exits = on_hyperedges(lambda: sys.exit(3))
exits_hard = on_hyperedges(lambda: os._exit(3))
segfaults = on_hyperedges(lambda: ctypes.string_at(0))
eats_memory = on_hyperedges(_eat)
hangs = on_hyperedges(_hang)
returns_none = on_hyperedges(lambda: None)
returns_an_open_tag = on_hyperedges(lambda: "error[abc")
returns_ragged_matrices = on_hyperedges(lambda: ([[1, 0]], [[0]], [0.1]))


def chatters_and_clears_its_argument(model):
    print("chatter")
    os.write(1, b"chatter")
    os.write(2, b"chatter")
    result = model.copy()
    model.clear()
    return result


def sometimes_raises(model):
    if random.SystemRandom().random() < 0.3:
        raise RuntimeError("unlucky")
    return model


def always_declines(model):
    raise NotImplementedError


class Passes:
    @staticmethod
    def static(model):
        return drops_hyperedges(model)

    def bound(self, model):
        return drops_hyperedges(model)
