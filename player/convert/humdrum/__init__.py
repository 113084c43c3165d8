"""Humdrum: converted by Verovio, then corrected and checked by a reading of our own."""
