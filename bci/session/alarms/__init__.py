"""Ringing for a carer: when the person calls, and when they can't."""
