"""Finding which detectors of one side stand for which of the other."""
