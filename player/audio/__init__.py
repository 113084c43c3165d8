"""Decoding, the output stream and its clock, and waveform peaks."""
