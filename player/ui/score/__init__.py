"""The score view and what floats over it."""
