"""Engraving through Verovio, in a child process: it holds the GIL for seconds, and some files crash it."""
