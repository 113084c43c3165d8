import pytest

from player.editing import points
from tests import builders
from tests.builders import bars, mei, recording, write_silence


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('absolute="1500ms" abstype="smil"', 'absolute="62500ms"'),
        ('absolute="00:00:01:00" abstype="smpte-24"', 'absolute="00:01:02:12"'),
        ('absolute="00:00:01;00" abstype="smpte-df29.97"', 'absolute="00:01:02;15"'),
        ('absolute="25" abstype="smpte-ndf30"', 'absolute="1875"'),
        ('absolute="2" abstype="byte"', 'absolute="1000000"'),
        ('absolute="2" abstype="midi"', 'absolute="1250"'),
        ('interval="25" inttype="smpte-24" since="#base"', 'interval="1476"'),
        ('interval="00:00:01" inttype="time" since="#base"', 'interval="00:01:01.500"'),
    ],
)
def test_a_moved_point_keeps_its_type(changes, tmp_path, before, after):
    write_silence(tmp_path / "a.wav", 70)
    content = f'<avFile target="a.wav"/><when xml:id="base" absolute="1"/>\n<when {before}/>\n'
    piece, diff = changes(mei(None, recording(content), definition='ppq="10"'))
    piece.recordings[0].points[1].move(62.5)
    assert diff()[1] == f"+ <when {after} {before.split(' ', 1)[1]}/>"
    assert piece.recordings[0].points[1].time == pytest.approx(62.5, abs=0.017)


def test_a_relative_point_goes_with_its_base_and_outlives_it(changes):
    content = '<when xml:id="a" absolute="1"/><when interval="0:02" inttype="time"/><when absolute="9"/>'
    one = changes(mei(None, recording(content)))[0].recordings[0]
    base, follower, _ = one.points
    one.add_point(2)
    base.move(4)
    assert follower.time == 6
    base.delete()
    assert follower.time == 6


def test_an_annotation_outlives_its_point(changes):
    piece, _ = changes(
        mei(
            bars(1, 4, {3: 'when="#t"'}, {2: '<annot when="#t">Kept</annot>'}),
            recording('<when xml:id="t" absolute="1"/>'),
        )
    )
    piece.recordings[0].points[0].delete()
    assert ([one.text for one in piece.annotations], piece.problems) == (["Kept"], [])


def test_a_dragged_barline_moves_only_the_notes_in_its_way(edition_of):
    edition = edition_of(
        mei(None, recording(builders.points((0, "m1"), (1, "m1n3"), (2, "m2"), (3, "m2n3"), (4, "m3"), (5, "m3n3"))))
    )
    points.move_barline(edition, edition.timelines[0], 1, 2, 3)
    assert [point.seconds for point in edition.timelines[0].points] == [0, 1, 3, 3.5, 4, 5]
    points.move_barline(edition, edition.timelines[0], 1, 3, 30)
    assert edition.timelines[0].points[2].seconds < 4
