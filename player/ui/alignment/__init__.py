"""Aligning in the window: automatically, by tapping along, and reviewing the result."""
