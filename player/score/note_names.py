"""What MEI's pitch names and accidentals mean, in semitones."""

STEPS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
ACCIDENTALS = {
    "n": 0,
    "s": 1, "ns": 1, "ss": 2, "x": 2, "xs": 3, "sx": 3, "ts": 3,
    "f": -1, "nf": -1, "ff": -2, "tf": -3,
}  # fmt: skip


def midi_number(step: str, octave: int, alteration: int = 0) -> int:
    return 12 * (octave + 1) + STEPS[step] + alteration
