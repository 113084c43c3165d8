"""ABC's decorations, by what becomes of them."""

SYMBOLS = {
    ".": "staccato", "~": "roll", "H": "fermata", "L": "accent", "M": "lowermordent", "O": "coda",
    "P": "uppermordent", "S": "segno", "T": "trill", "u": "upbow", "v": "downbow", "J": "slide", "R": "roll",
}  # fmt: skip
"""What single characters stand for, unless a `U:` field says otherwise."""
NOTATIONS = {
    "articulations/staccato": ("staccato",),
    "articulations/staccatissimo": ("wedge",),
    "articulations/accent": (">", "accent", "emphasis"),
    "articulations/strong-accent": ("^", "marcato"),
    "articulations/tenuto": ("tenuto",),
    "articulations/breath-mark": ("breath",),
    "fermata": ("fermata", "invertedfermata"),
    "arpeggiate": ("arpeggio",),
    "ornaments/trill-mark": ("trill", "trill("),
    "ornaments/mordent": ("mordent", "lowermordent"),
    "ornaments/inverted-mordent": ("uppermordent", "pralltriller"),
    "ornaments/turn": ("roll", "turn", "turnx"),
    "ornaments/inverted-turn": ("invertedturn", "invertedturnx"),
    "technical/up-bow": ("upbow",),
    "technical/down-bow": ("downbow",),
}
"""The names that ABC has for each notation, by its path in MusicXML."""
SIGNS = ("segno", "coda")
JUMP_WORDS = {
    "fine": "Fine", "dacapo": "D.C.", "dacoda": "To Coda", "d.c.": "D.C.", "d.s.": "D.S.",
    "d.c.alfine": "D.C. al Fine", "d.c.alcoda": "D.C. al Coda", "d.s.alfine": "D.S. al Fine",
    "d.s.alcoda": "D.S. al Coda",
}  # fmt: skip
DYNAMICS = ("pppp", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "ffff", "sf", "sfz", "fp", "fz")
WEDGES = {
    "crescendo(": "crescendo", "<(": "crescendo", "diminuendo(": "diminuendo", ">(": "diminuendo",
    "crescendo)": "stop", "<)": "stop", "diminuendo)": "stop", ">)": "stop",
}  # fmt: skip
FINGERS = ("0", "1", "2", "3", "4", "5")
# These change neither a pitch nor a time, and are not drawn.
_PASSED_OVER = (
    "trill)", "+", "plus", "snap", "slide", "open", "thumb", "shortphrase", "mediumphrase", "longphrase", "nil", "none",
    "editorial", "courtesy", "invisible", "beambr1", "beambr2", "beamon", "stemless", "rbstop",
)  # fmt: skip
KNOWN = frozenset(
    [name for names in NOTATIONS.values() for name in names]
    + [*SIGNS, *JUMP_WORDS, *DYNAMICS, *WEDGES, *FINGERS, *_PASSED_OVER]
)
