"""Where a campaign's examples come from. Each is a subclass of `Source`, and a row below."""

from .calls import Calls
from .generated import Generated
from .source import Source
from .users import UsersInputs

# The first that suits the plan is used.
SOURCES: tuple[type[Source], ...] = (Calls, UsersInputs, Generated)
