"""Evaluation, the papers' analyses and the report."""
