"""Presenting to a class: full screen, captions and touch controls."""
