"""MusicXML. It is repaired before Verovio converts it, and the result is mended and checked against it."""
