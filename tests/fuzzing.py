"""Damages input at random. FUZZ_ROUNDS and FUZZ_SEED make a longer or another run."""

import os

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 200))
PIECES = [
    *"0159.,:;-+/\"'<>[]#\t\n\r \0²٣e",
    "nan",
    "inf",
    "1e999",
    "9" * 400,
    "9" * 5000,
    "null",
    "{}",
    "ms",
    "-1",
    "0/0",
]


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(text) + 1)
        text = text[:at] + chance.choice([*PIECES, "", text[at : at + 9] * 2]) + text[at + chance.choice((0, 1, 3)) :]
    return text
