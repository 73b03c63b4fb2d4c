"""A live run's recording, and what a failing disk does to it."""
