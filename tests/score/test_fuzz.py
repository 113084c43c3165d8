"""Damaged input gets a message, never a traceback."""

import re

from player.score.chords import glyphs_of
from tests.fuzzing import ROUNDS, damaged


def test_a_chord_label_keeps_its_figures(chance):
    for _ in range(20 * ROUNDS):
        text = damaged(chance.choice(["bVII65/V", "f#: viio7(4)", "Bbmaj7#11/D", "ii%43", "6 #4 2"]), chance)
        shown = "".join(one.text + "".join(one.figures) for one in glyphs_of(text, chance.random() < 0.2))
        assert re.findall("[1-9]", shown) == re.findall("[1-9]", text), text
