"""The commands and dialogs for importing, exporting and publishing."""
