"""A neural language model that runs on this computer."""
