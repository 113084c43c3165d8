"""What stays when staves are left out: marks for all players, and names."""

import pytest

from player.engrave.staff_names import short_name
from player.engrave.systems import STAFF_SPACE, EngravingOptions
from tests.engrave.helpers import engrave
from tests.orchestra import changing_orchestra

SCREEN = EngravingOptions(screen_height=64 * STAFF_SPACE)
WITHOUT_FLUTE = EngravingOptions(hidden=frozenset({(0, "1")}))
MARKS = {
    1: '<tempo staff="1" tstamp="1">Allegro</tempo>',
    3: '<reh staff="1" tstamp="1">K</reh>',
    9: '<dir staff="1" tstamp="1" place="above">dolce</dir>',
    19: '<tempo tstamp="1">Adagio</tempo>',
    23: '<dir staff="1" tstamp="1" place="above">rit.</dir>',
    26: '<tempo staff="1" tstamp="1">Presto</tempo><tempo staff="9" tstamp="1">Presto</tempo>',
    28: '<repeatMark staff="1" tstamp="4" func="fine"/>',
    32: '<dir staff="2" tstamp="1" place="below">D.C. al Fine</dir>',
}


def texts(systems):
    return ["".join(run.text for run in line.runs).strip() for system in systems for line in system.texts]


def systems_of(edition, options, width=20_000):
    return engrave(edition, width, options=options)[-1].systems


@pytest.mark.slow
@pytest.mark.parametrize("options", [EngravingOptions(), SCREEN, WITHOUT_FLUTE], ids=["page", "screen", "chosen"])
def test_marks_for_all_players_survive_their_staff(edition_of, options):
    ending = {30: '<ending n="1" label="1st">', 31: "</ending>"}
    shown = texts(systems_of(edition_of(changing_orchestra(MARKS, ending)), options, width=9000))
    for words in ("Allegro", "K", "Adagio", "rit.", "Fine", "D.C. al Fine", "1st"):
        assert shown.count(words) == 1, words
    # On a page the flute is in that system, and so keeps its own.
    assert shown.count("Presto") == (2 if options == EngravingOptions() else 1)
    assert ("dolce" in shown) == (options != WITHOUT_FLUTE)


@pytest.mark.slow
def test_lines_end_where_the_scoring_changes_and_name_only_who_plays(edition_of):
    systems = systems_of(edition_of(changing_orchestra({1: MARKS[1]}, {4: "<sb/>", 6: "<pb/>"})), SCREEN, 30_000)
    assert [next(iter(system.bars)) for system in systems] == ["m1", "m9", "m17", "m25"]
    assert sorted(texts(systems[:1])) == ["Allegro", "Vc.", "Vla.", "Vln.", "Vln.", "Vln."]
    assert sorted(texts(systems[2:3])) == ["17", "Horn", "Horn"]
    assert systems[1].width > 1.5 * systems[0].width
    assert all(0.98 < system.staves.right / system.width <= 1 for system in systems)


@pytest.mark.slow
def test_a_staff_with_a_bar_repeat_sign_is_not_resting(edition_of):
    text = changing_orchestra().replace("<mRest/>", '<mRpt xml:id="again"/>', 1)
    assert systems_of(edition_of(text), SCREEN)[0].box("again")


@pytest.mark.parametrize(
    ("name", "short"),
    [("Violino II", "Vln. II"), ("Violoncelli", "Vc."), ("Horn in F", "Horn in F"), ("Glockenspiel", "Gloc.")],
)
def test_short_names(name, short):
    assert short_name(name) == short


@pytest.mark.slow
@pytest.mark.parametrize("screen_height", [0, 9000])
def test_no_bar_is_lost_where_all_the_staves_that_are_shown_rest(edition_of, screen_height):
    # These are the upper five, which play only from bar 9 to bar 24.
    hidden = frozenset((0, str(n)) for n in range(6, 14))
    options = EngravingOptions(hidden=hidden, screen_height=screen_height)
    systems = engrave(edition_of(changing_orchestra()), 7000, options)[0].systems
    assert [key for system in systems for key in system.bars] == [f"m{n}" for n in range(1, 33)]
