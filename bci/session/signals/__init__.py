"""Watching what comes in during a run: electrodes, the link and markers."""
