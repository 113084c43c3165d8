"""The score as music: bars, notes, written time and playing order."""
