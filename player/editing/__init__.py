"""The edits to a document. Each is one undo step, and keeps the file valid in its own MEI version."""
