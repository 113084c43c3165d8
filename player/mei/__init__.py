"""The MEI document: its text, its tree, and the performance module."""
