"""Spelling in a process of its own, which is started again if it dies or hangs."""
