"""What must hold of the verdicts themselves. Laws need no reference, so they reach real files.

Importing a module registers its laws.
"""

from importlib import import_module
from pkgutil import iter_modules

from .registry import LAWS

__all__ = ["LAWS"]

for _module in iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
