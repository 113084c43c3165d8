"""Comparing performances."""
