"""The margin beside the score, where annotations are listed and pop up."""
