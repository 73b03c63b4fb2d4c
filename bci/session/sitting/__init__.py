"""What the console does and remembers, with no window."""
