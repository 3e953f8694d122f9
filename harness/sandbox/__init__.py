"""The processes in which a target runs, since it is not trusted to return or to keep quiet."""
