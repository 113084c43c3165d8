"""Commands for moving through the music and for how it sounds."""
