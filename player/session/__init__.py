"""What the user is doing with the open file: playback, selection, modes and options. It needs no window."""
