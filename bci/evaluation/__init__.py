"""Splits, metrics and results: how well a classifier does on held-out epochs."""
