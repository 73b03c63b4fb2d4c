"""Signals as text, one row per sample: Muse, Unicorn, BrainFlow, the OpenBCI GUI, plain CSV."""
