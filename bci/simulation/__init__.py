"""The simulated participant and typist, and predicted typing speed."""
