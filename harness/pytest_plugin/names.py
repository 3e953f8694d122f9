"""Where a test's snapshots are kept. These names are part of the stored format."""

from __future__ import annotations

import hashlib
import re
from pathlib import Path

import pytest

FOLDER = "__dem_snapshots__"
MODEL, CIRCUIT = ".dem", ".stim"
# Between a test's name and the name or number of one of its snapshots.
SEPARATOR = "+"
_PLAIN = re.compile(r"[a-z0-9_][a-z0-9_.-]{0,59}")


def folder_of(test_file: Path) -> Path:
    return test_file.parent / FOLDER / test_file.stem


def stem_of(item: pytest.Item) -> Path:
    """The path of the test's first snapshot, without its suffix."""
    classes = [node.name for node in item.listchain() if isinstance(node, pytest.Class)]
    return folder_of(item.path) / safe(".".join([*classes, item.name]))


def safe(name: str) -> str:
    """A file name for any system. One that had to change, or has capitals, gets a hash too."""
    if _PLAIN.fullmatch(name):
        return name
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", name)[:60].strip("-.") + f"-{digest}"
