"""Writing an analysis: selecting music, spans, chord labels and annotations."""
