"""The live plots of a run."""
