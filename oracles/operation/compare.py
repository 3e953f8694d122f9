"""The old name of `deciding`."""

from .deciding import OperationCheck as OperationCheck
