"""In a lane: import the packages, contained, and list what there is to try."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...containment.guard import contained
from ...project.lanes import Line
from ...project.running import add_to_path
from .calls import Candidate
from .candidates import candidates_in
from .exports import Export, exports_of
from .modules import Importer, Importing, Note, is_installed


class NotInstalled(NamedTuple):
    package: str


def discover(
    packages: Sequence[str], left_out: Collection[str], line: Line
) -> list[Candidate] | NotInstalled:
    """`left_out` has the modules that have hung or ended an earlier lane."""
    add_to_path(os.getcwd())
    with contained():
        if missing := [name for name in packages if not is_installed(name)]:
            return NotInstalled(missing[0])
        importer, exports = Importer(line.tell, left_out), dict[int, Export]()
        for package in packages:
            modules = []
            for module in importer.modules_of(package):
                modules.append(module)
                if line.stopped():
                    return []
            line.tell(Importing(package))  # looking at a lazy name may import more
            for export in exports_of(package, modules):
                exports.setdefault(id(export.thing), export)
        return list(candidates_in(list(exports.values()), lambda text: line.tell(Note(text))))
