"""A figure for each analysis. They are matplotlib `Figure`s that need no window."""
