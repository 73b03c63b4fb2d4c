"""Putting samples and stimuli on one clock."""
