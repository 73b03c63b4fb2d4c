"""The loop that joins source, recorder, engine and windows."""
