"""The kinds of run, each built on the same loop."""
