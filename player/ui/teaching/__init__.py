"""Presenting to a class, and what students take home."""
