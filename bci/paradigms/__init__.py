"""What is shown and when, as plain data."""
