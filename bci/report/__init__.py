"""The HTML page about recordings and models."""
