"""The list of a file's problems."""
