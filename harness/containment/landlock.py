"""On Linux, the kernel also stops writes outside a folder. Compiled code raises no audit event."""

from __future__ import annotations

import os
import struct
import sys
from contextlib import suppress
from pathlib import Path

# From <linux/landlock.h>. The calls have these numbers on x86, Arm, RISC-V and PowerPC.
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_ASK_VERSION = _PATH_BENEATH = 1
_WRITE_FILE, _REMOVE_OR_MAKE, _MOVE, _TRUNCATE = 1 << 1, 0x1FF0, 1 << 13, 1 << 14
_PR_SET_NO_NEW_PRIVS = 38
# For /dev/null, and the semaphores in /dev/shm.
_DEVICES = "/dev"


def confine_writes(folder: Path) -> None:
    """For good, in this thread and all that it starts. Where it cannot be had, do without."""
    with suppress(ImportError, OSError, AttributeError):
        if sys.platform == "linux":
            import ctypes

            libc = ctypes.CDLL(None)

            def call(*arguments: int | bytes | None) -> int:
                words = (ctypes.c_long(a) if isinstance(a, int) else a for a in arguments)
                return int(libc.syscall(*words))

            # Before version 2, no file could be moved from one folder to another.
            if (version := call(_CREATE_RULESET, None, 0, _ASK_VERSION)) < 2:
                return
            rights = _WRITE_FILE | _REMOVE_OR_MAKE | _MOVE | (_TRUNCATE if version > 2 else 0)
            ruleset = call(_CREATE_RULESET, struct.pack("=Q", rights), 8, 0)
            for place in (folder, _DEVICES):
                opened = os.open(place, os.O_PATH)
                call(_ADD_RULE, ruleset, _PATH_BENEATH, struct.pack("=Qi", rights, opened), 0)
                os.close(opened)
            libc.prctl(_PR_SET_NO_NEW_PRIVS, *map(ctypes.c_ulong, (1, 0, 0, 0)))
            call(_RESTRICT_SELF, ruleset, 0)
            os.close(ruleset)
