"""What surrounds the views: the start screen, the toolbars, opening files, and help."""
