"""Stim's extraction as a program: options as arguments, a circuit on stdin, a model on stdout.

It is run by its path and imports nothing of demfuzz's, so that it starts quickly.
"""

import sys
from contextlib import suppress

import stim

REFUSED, TOO_LARGE = 2, 3


def main(max_memory: int, max_seconds: int, max_characters: int, flags: list[str]) -> int:
    with suppress(ImportError, ValueError, OSError):  # not every system has such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (max_seconds, max_seconds))
        resource.setrlimit(resource.RLIMIT_DATA, (max_memory, max_memory))
    circuit = stim.Circuit(sys.stdin.buffer.read().decode())
    try:
        text, status = str(circuit.detector_error_model(**dict.fromkeys(flags, True))), 0
    except (ValueError, IndexError) as error:
        text, status = str(error), REFUSED
    if len(text) > max_characters:
        return TOO_LARGE
    sys.stdout.buffer.write(text.encode())
    return status


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4:]))
