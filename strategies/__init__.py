"""Making inputs. The five names below are Hypothesis strategies for your own tests."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .public import circuits, dems, different_pairs, equivalent_pairs, terms

__all__ = ["circuits", "dems", "different_pairs", "equivalent_pairs", "terms"]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def __getattr__(name: str) -> Any:
    # `demfuzz fuzz` uses the builders in here, and starts sooner without Hypothesis.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import public

    return getattr(public, name)
