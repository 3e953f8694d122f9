"""A small library to scan: right and wrong functions, in the forms that real ones have."""

from .models import merge_duplicates, unroll
from .models import unroll as flatten

__all__ = ["flatten", "merge_duplicates", "unroll"]
