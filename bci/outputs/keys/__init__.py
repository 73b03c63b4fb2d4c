"""The output `keys`, which types into another program, with one file for each system."""
