"""One reader per format. Each takes a path and `Options`, and returns a `Recording`."""
