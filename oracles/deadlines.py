"""The limit on the memory of a whole comparison, and of Stim's extraction."""

from ..terms.budget import within as within
