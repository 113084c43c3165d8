"""The short tour of the demo, in which a new user moves a clip, drops a point and writes an annotation."""
