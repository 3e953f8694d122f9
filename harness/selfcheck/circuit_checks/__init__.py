"""Cross-checks on pairs of circuits. Each module in here has one, named `CHECK`."""

from importlib import import_module
from pkgutil import iter_modules

from ..circuit_check import CircuitCheck

CIRCUIT_CHECKS: dict[str, CircuitCheck] = {
    f"cross_check_{module.name}": import_module(f".{module.name}", __name__).CHECK
    for module in iter_modules(__path__)
}
