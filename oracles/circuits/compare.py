from .extraction import has_errors as has_errors
