"""BrainFlow's boards as sources."""
