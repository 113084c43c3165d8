"""The score as MIDI messages, with its MIDI markup and dynamics."""
