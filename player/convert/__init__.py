"""Converts other programs' scores to MEI: MusicXML, Humdrum, ABC and MuseScore files."""
