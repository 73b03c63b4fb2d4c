"""From scores to text: evidence, stopping, flash choice and language."""
