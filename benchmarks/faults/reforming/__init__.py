"""Correct passes that change a circuit's form in the ways that compilers do.

They use only Stim, so that they share no mistake with what judges them.
"""

from importlib import import_module
from pkgutil import iter_modules

from benchmarks.faults.reforming.register import PASSES, composed, relations_kept

__all__ = ["PASSES", "composed", "relations_kept"]

# Importing a module registers its passes.
for _module in iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
