"""Training, score calibration, `Model` and its file."""
