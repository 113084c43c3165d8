"""ABC, written out as MusicXML. Verovio's own reader loses endings, voices, changes of key and chords' lengths."""
