"""Printed pages in the score view, and the commands for them."""
