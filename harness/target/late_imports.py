"""Imports inside a target's function, as the sandbox hears of them from either interpreter."""

import sys

from ..portable.late_imports import ImportWatcher, LateImport, import_ahead

__all__ = ["ImportWatcher", "LateImport", "import_ahead", "pass_on"]


def pass_on(late: LateImport) -> None:
    """Tell whoever watches our own imports of one in the other interpreter."""
    for finder in sys.meta_path:
        if isinstance(finder, ImportWatcher):
            finder.tell(late._replace(is_elsewhere=True))
