"""The parts of the window that change and save a document."""
