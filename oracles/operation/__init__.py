"""Whether two circuits do the same without their noise, decided from their stabiliser flows."""
