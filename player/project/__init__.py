"""An open file and the state of working on it, without Qt."""
