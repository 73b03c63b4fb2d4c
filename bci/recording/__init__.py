"""Recordings: the events table, the writer and one reader per format."""
