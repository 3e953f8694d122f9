"""The paper's claims as properties, in exact rationals. Importing a module registers its claims."""

from importlib import import_module

from .registry import CLAIMS

__all__ = ["CLAIMS"]

# In the paper's order, which is the order of a report.
for _module in (
    "algebra",
    "rewriting",
    "invariants",
    "completeness",
    "coherence",
    "extraction",
    "signed",
):
    import_module(f"{__name__}.{_module}")
