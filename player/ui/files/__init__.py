"""Opening, saving and autosaving files, the recent list and the start screen."""
