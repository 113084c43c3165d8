"""The edits. Each is one step of the history, and keeps the file valid in its own MEI version."""
