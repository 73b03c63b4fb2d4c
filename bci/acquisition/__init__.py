"""Sources of EEG, their clock and their profiles."""
