"""What Humdrum says about sound, and Verovio loses."""

import pytest

from player.base.problems import PlayerError
from tests.convert.helpers import messages, played

pytestmark = pytest.mark.slow


def kern(*lines):
    return "\n".join(["**kern", "*M4/4", *lines, "==", "*-", ""])


def test_a_humdrum_note_that_is_drawn_as_a_long_keeps_its_length_and_tie(edition_of):
    edition = edition_of(kern("=1", "[1cl", "=2", "1c]", "=3", "1e") + "!!!RDF**kern: l=long note\n")
    assert (played(edition), messages(edition)) == ([(0, 60), (4, 64)], [])


def test_humdrum_holds_sounding_pitch_through_changes_of_instrument(edition_of):
    edition = edition_of(kern("*ITrd1c2", "=1", "1c", "=2", "*ITrd2c3", "1c", "=3", "*ITrd0c0", "1c"))
    assert (played(edition), messages(edition)) == ([(0, 60), (2, 60), (4, 60)], [])


def test_a_humdrum_label_may_come_again(edition_of):
    assert messages(edition_of(kern("*>A", "=1", "1c", "*>B", "=2", "1d", "*>A", "=3", "1c"))) == []


def test_spaces_in_place_of_tabs_are_read(edition_of):
    edition = edition_of("**kern    **kern\n*M4/4 *M4/4\n=1\t\t=1\n1C 1G    1e\n*- *-\n")
    assert played(edition) == [(0, 48), (0, 55), (0, 64)]


def test_a_faulty_line_of_humdrum_is_named(edition_of):
    text = "**kern\t**kern\n\n1C\t2c\n{}\n*-\t*-\n"
    with pytest.raises(PlayerError, match=r"line 4: .*one field for each of the 2 spines"):
        edition_of(text.format("2D"))
    assert "line 4: the spines do not agree in rhythm" in " ".join(messages(edition_of(text.format("2D\t2d"))))


def test_a_humdrum_spine_that_is_left_out_is_named(edition_of):
    assert "**remarks" in messages(edition_of("**kern\t**remarks\n1c\tslowly\n*-\t*-\n"))[0]
