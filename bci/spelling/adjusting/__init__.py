"""What the person can change with flashes alone when typing is hard, and noticing that it is."""
