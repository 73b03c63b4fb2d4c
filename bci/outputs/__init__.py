"""Where typed text goes."""
