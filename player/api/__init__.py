"""The public Python API, described in docs/python.md. The classes named here must keep working in later releases."""

from player.api.handles import Annotation, Chord, Clip, PlayedSpan, Point, Span
from player.api.piece import Piece
from player.api.places import Bar, Beat, PlayedBar
from player.api.recording import Recording

__all__ = [
    "Annotation",
    "Bar",
    "Beat",
    "Chord",
    "Clip",
    "Piece",
    "PlayedBar",
    "PlayedSpan",
    "Point",
    "Recording",
    "Span",
]
