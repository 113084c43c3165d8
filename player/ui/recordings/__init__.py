"""The commands, downloads and panel for recordings."""
