"""From time in a recording to place in the score, and back."""
