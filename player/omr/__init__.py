"""Optical music recognition: finds the staves, bars, signs and notes on pictures of pages."""
