"""Christian Petzold's Minuet in G (BWV Anh. 114, public domain): its notes, form and annotations.

A bar is `pitch/duration` words. `+` joins a chord, `.` dots, `~` is a mordent, `g` a grace note, and `r` a rest.
"""

from typing import NamedTuple

_OPENING = "d5/4 g4/8 a4/8 b4/8 c5/8 | d5/4 g4/4 g4/4 | e5/4 c5/8 d5/8 e5/8 f#5/8 | g5/4 g4/4 g4/4"
_SEQUENCE = "c5/4~ d5/8 c5/8 b4/8 a4/8 | b4/4 c5/8 b4/8 a4/8 g4/8"
RIGHT_HAND = f"""
{_OPENING} | {_SEQUENCE} | f#4/4 g4/8 a4/8 b4/8 g4/8 | b4/8g a4/2. |
{_OPENING} | {_SEQUENCE} | a4/4 b4/8 a4/8 g4/8 f#4/8 | g4/2. |
b5/4 g5/8 a5/8 b5/8 g5/8 | a5/4 d5/8 e5/8 f#5/8 d5/8 | g5/4 e5/8 f#5/8 g5/8 d5/8 | c#5/4 b4/8 c#5/8 a4/4 |
a4/8 b4/8 c#5/8 d5/8 e5/8 f#5/8 | g5/4 f#5/4 e5/4 | f#5/4 a4/4 c#5/4 | d5/2. |
d5/4 g4/8 f#4/8 g4/4 | e5/4 g4/8 f#4/8 g4/4 | d5/4 c5/4 b4/4 | a4/8 g4/8 f#4/8 g4/8 a4/4 |
d4/8 e4/8 f#4/8 g4/8 a4/8 b4/8 | c5/4 b4/4 a4/4 | b4/8 d5/8 g4/4 f#4/4 | b3+d4+g4/2.
"""
LEFT_HAND = """
g3+b3+d4/2 a3/4 | b3/2. | c4/2. | b3/2. | a3/2. | g3/2. | d4/4 b3/4 g3/4 | d4/4 d3/8 c4/8 b3/8 a3/8 |
b3/2 a3/4 | g3/4 b3/4 g3/4 | c4/2. | b3/4 c4/8 b3/8 a3/8 g3/8 | a3/2 f#3/4 | g3/2 b3/4 | c4/4 d4/4 d3/4 | g3/2 g2/4 |
g3/2. | f#3/2. | e3/4 g3/4 e3/4 | a3/2 a2/4 | a3/2. | b3/4 d4/4 c#4/4 | d4/4 f#3/4 a3/4 | d4/4 d3/4 c4/4 |
b3/4 d4/4 b3/4 | c4/4 e4/4 c4/4 | b3/4 a3/4 g3/4 | d4/2 r/4 | d3/2 f#3/4 | e3/4 g3/4 f#3/4 | g3/4 b2/4 d3/4 |
g3/4 d3/4 g2/4
"""

HALVES = {"A": range(1, 17), "B": range(17, 33)}

# Layer, label, the bar and beat where it begins, and those where it stops. Beat 4 is the barline.
SPANS = [
    ("form", "A", (1, 1), (16, 4)),
    ("form", "B", (17, 1), (32, 4)),
    ("form", "Question", (1, 1), (8, 4)),
    ("form", "Answer", (9, 1), (16, 4)),
    ("form", "To D major", (17, 1), (24, 4)),
    ("form", "Home to G", (25, 1), (32, 4)),
    ("key", "D major", (20, 1), (24, 3)),
    ("cadence", "half cadence", (7, 1), (8, 4)),
    ("cadence", "perfect cadence", (15, 1), (16, 4)),
    ("cadence", "perfect cadence", (23, 1), (24, 3)),
    ("cadence", "perfect cadence", (31, 1), (32, 4)),
    ("motif", "x", (1, 1), (1, 4)),
    ("motif", "x", (3, 1), (3, 4)),
    ("motif", "x", (9, 1), (9, 4)),
    ("motif", "x", (11, 1), (11, 4)),
]

# A label for each beat of a bar. `-` is none.
CHORDS = {1: "G:I", 2: "I6", 3: "IV", 4: "I6", 5: "ii", 6: "I", 7: "V I6 I", 8: "V - V42", 15: "ii6 I64 V", 16: "I"}

# Bar, beat, type, the notes to mark, text. A note is named by bar, hand and count. `*` encloses italics.
ANNOTATIONS = [
    (1, 1, "melody", "1r1", "A quarter and four eighths: the melody has this rhythm in 13 of its 32 bars."),
    (5, 1, "melody", "5r1 6r1 7r1", "A *sequence*: bar 6 is bar 5 again, one step lower."),
    (8, 1, "harmony", "8r2 8l1", "Half cadence. The phrase stops on the dominant, D, and waits for an answer."),
    (15, 1, "harmony", "15l1 15l2 16l1", "The bass goes C, D, G: a perfect cadence closes the first half."),
    (20, 1, "harmony", "20r1 20r3", "C♯ is new. It is the *leading note* of D major, where the music is heading."),
    (24, 3, "harmony", "24l3", "C♮ in the bass turns D back into the dominant of G."),
    (29, 1, "melody", "29r1 29r2 29r3 29r4 29r5 29r6", "The scale of bar 21 again, a fifth lower, now leading home."),
]


class Written(NamedTuple):
    id: str
    pitches: list[str]
    duration: str
    onset: float
    quarters: float
    grace: bool
    mordent: bool


def bars(hand: str) -> dict[int, list[Written]]:
    """`hand` is "r" or "l"."""
    result = {}
    for number, text in enumerate((RIGHT_HAND if hand == "r" else LEFT_HAND).split("|"), 1):
        result[number], onset = [], 0.0
        for count, word in enumerate(text.split(), 1):
            pitches, value = word.split("/")
            grace, duration = "g" in value, value.rstrip("~g")
            quarters = 0 if grace else 4 / int(duration.rstrip(".")) * (1.5 if "." in duration else 1)
            names = [] if pitches == "r" else pitches.split("+")
            result[number].append(
                Written(f"n{number}{hand}{count}", names, duration, onset, quarters, grace, "~" in value)
            )
            onset += quarters
        assert onset == 3, f"bar {number} has {onset} beats"
    return result
