"""What the buttons of a sitting do. Each class has one part of the sitting."""
