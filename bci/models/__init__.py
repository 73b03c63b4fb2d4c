"""Classifiers, their training and the model file."""
