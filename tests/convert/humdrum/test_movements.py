import pytest

from tests.convert.helpers import pitches

pytestmark = pytest.mark.slow


def kern(*lines):
    return "\n".join(["**kern", "*M4/4", *lines, "*-", ""])


def test_humdrum_movements_and_tempo(edition_of):
    first = kern("=1", "1c", "==", "!!!OMD: Adagio", "*M3/4", "=1", "2.d", "=2:|!", "2.e", "==")
    edition = edition_of(f"{first}!!!OTL: Encore\n{kern('=1', '1g', '==')}")
    assert [one.label for one in edition.score.movements] == ["", "Adagio", "Encore"]
    assert (pitches(edition), edition.score.bars[0].seconds, edition.problems) == ([60, 62, 62, 64, 67], 2, [])


def test_a_humdrum_expansion_survives_an_empty_section_and_a_new_movement(edition_of):
    lines = "*>[A,B,A,C,C,D]", "*>A", "=1", "1c", "=2", "*>B", "1d", "==", "*>C", "=1", "1e", "*>D", "=="
    edition = edition_of(kern(*lines))
    assert (pitches(edition), len(edition.score.movements), edition.problems) == ([60, 62, 60, 64, 64], 2, [])
