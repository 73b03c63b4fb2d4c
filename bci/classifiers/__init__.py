"""The built-in classifiers, one scikit-learn estimator a file."""
