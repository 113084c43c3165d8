"""The commands that edit clips and points."""
