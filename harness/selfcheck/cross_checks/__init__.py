"""Oracles held against others that share no logic. Each module in here has one `CHECK`.

One on pairs of circuits comes from `agreement.on_circuit_pairs`. One on single inputs is a plain
`Check`, whose `examine` returns an `Outcome` with its objections.
"""

from importlib import import_module
from pkgutil import iter_modules

from ..check import Check

CROSS_CHECKS: dict[str, Check] = {
    f"cross_check_{module.name}": import_module(f".{module.name}", __name__).CHECK
    for module in iter_modules(__path__)
}
