"""Imports and exports tables of times, labels and spans. `registry.py` lists the formats."""
