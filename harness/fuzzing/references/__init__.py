"""What an output can be held against. Each is a module with a `Reference`, and a row below."""

from .differential import AnotherTarget
from .distribution import TheDistribution
from .input import TheInput
from .metamorphic import Itself
from .reference import Reference
from .user_property import AProperty

# Of those that the options ask for, the first to fail makes the finding.
REFERENCES: tuple[type[Reference], ...] = (
    AProperty,
    TheInput,
    AnotherTarget,
    Itself,
    TheDistribution,
)
