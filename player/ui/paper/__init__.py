"""Handouts, music examples and form diagrams, drawn for paper. The command line uses these too."""
