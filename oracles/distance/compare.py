"""The old name of `deciding`."""

from .deciding import compare_distances as compare_distances
