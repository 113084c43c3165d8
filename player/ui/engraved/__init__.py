"""The score as Verovio engraves it: one kind of page for the score view."""
