from player.sync.cues import CueTracker
from tests.builders import bars, mei, points, recording

ANNOTATIONS = {
    1: '<annot xml:id="timed" when="#t">Timed</annot><annot xml:id="named">Named</annot>',
    2: '<annot xml:id="beat" tstamp="3"><p>One</p><p>two  &lt;b&gt;</p></annot>',
    3: '<annot xml:id="listed" plist="#m4n2 #m3n2">Listed</annot>',
}
FIRST = recording(points((0, "m1"), (4, "m1"), (8, "m3"), (2.5, "named")) + '<when xml:id="t" absolute="1"/>')
TEXT = mei(bars(1, 4, {2: 'right="rptend"'}, ANNOTATIONS), FIRST + recording(points((0, "m1"), (2, "m3"), (3, "m4"))))


def firings(cues):
    return [(cue.annotation.id, round(cue.seconds, 3)) for cue in cues]


def test_timed_annotations_belong_to_one_recording_and_placed_ones_to_all(edition_of):
    first, second = edition_of(TEXT).timelines
    assert firings(first.cues) == [("timed", 1), ("named", 2.5), ("beat", 3), ("beat", 7), ("listed", 8.5)]
    assert firings(second.cues) == [("beat", 1.5), ("listed", 2.25)]
    assert first.cues[2].annotation.text == "One two <b>"


def test_each_crossing_fires_once_and_a_seek_fires_nothing(edition_of):
    tracker = CueTracker(edition_of(TEXT).timelines[0].cues, 0)
    assert firings(tracker.advance(1.2)) == [("timed", 1)]
    assert not tracker.advance(0.99)
    assert not tracker.advance(1.3)
    tracker.seek(7.5)
    assert not tracker.advance(8)
    tracker.seek(2.5)
    assert firings(tracker.advance(3)) == [("named", 2.5), ("beat", 3)]


def test_clips_lie_below_those_that_hold_them(edition_of):
    spans = [(0, 4), (0, 10), (4, 10), (5, 6), (10, 14), (13, 16)]
    timeline = edition_of(mei(None, recording("".join(f'<clip begin="{a}" end="{b}"/>' for a, b in spans)))).timelines[
        0
    ]
    assert [(band.begin_s, band.lane) for band in timeline.bands] == [(0, 0), (0, 1), (4, 1), (5, 2), (10, 0), (13, 1)]
