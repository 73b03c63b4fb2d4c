"""The papers' analyses and their plots."""
