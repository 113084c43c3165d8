"""Automatic alignment of a score with a recording. docs/aligning.md describes the method."""
