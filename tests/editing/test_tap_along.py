from player.editing.tap_along import Tapper
from tests.builders import bars, mei, recording


def test_tapping_goes_through_repeats_and_corrects_old_taps(edition_of):
    edition = edition_of(mei(bars(1, 3, {2: 'right="rptend"'}), recording("", 'end="30"')))
    element = edition.recordings[0].element

    def played():
        return [(one.bar + 1, one.begin_s) for one in edition.timelines[0].score_map.passes]

    tapper = Tapper(edition, element, 0)
    for seconds in (1, 2, 3):
        tapper.tap(seconds)
    tapper.take_back()
    assert tapper.choices == [0, 2]
    tapper.other_way()
    for seconds in (3.5, 6):
        tapper.tap(seconds)
    assert (played(), edition.timelines[0].score_map.passes[-1].end_s) == ([(1, 1), (2, 2), (3, 3.5)], 6)
    Tapper(edition, element, 1.5).tap(2.2)
    assert played() == [(1, 1), (2, 2.2), (3, 3.5)]
