"""Compares performances: tempo and loudness curves, and what several recordings have in common."""
