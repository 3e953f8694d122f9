import os
import sys
from contextlib import suppress

if __name__ == "__main__":
    # `python -m` puts the current folder first, where a `random.py` would hide Python's own.
    with suppress(OSError):  # the folder has been deleted
        if sys.path[0] == os.getcwd() and (standard := os.path.dirname(os.__file__)) in sys.path:
            sys.path.insert(sys.path.index(standard), sys.path.pop(0))

    from demfuzz.harness.cli.main import main

    main()
