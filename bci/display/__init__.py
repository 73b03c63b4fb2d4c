"""The stimulus window: PsychoPy, in a process of its own."""
