import difflib
import random

import pytest

import player
from player.editing import points
from player.editing.tap_along import Tapper
from player.mei import xml
from player.mei.paragraphs import paragraphs_of, split_text, with_paragraphs
from tests import builders
from tests.builders import bar, bars, mei, recording, write_silence


@pytest.fixture
def changes(write):
    """Opens a text; the function that comes with it saves, and gives the lines removed and added."""

    def open_text(text):
        path = write(text)
        piece = player.open(path)

        def diff():
            piece.save()
            lines = difflib.ndiff(text.splitlines(), path.read_text(encoding="utf-8").splitlines())
            return [line for line in lines if line[0] in "+-"]

        return piece, diff

    return open_text


def test_moving_a_boundary_changes_only_that_value(changes):
    piece, diff = changes(mei(None, recording("\n<clip  end = '00:00:05'\n begin=\"00:00:01\" label='a &#38; b' />\n")))
    piece.recordings[0].clips[0].move(end=6.25)
    assert diff() == ["- <clip  end = '00:00:05'", "+ <clip  end = '00:00:06.250'"]


def test_new_elements_take_the_files_indentation_prefix_and_order(changes):
    text = '<m:music xmlns:m="http://www.music-encoding.org/ns/mei">\n\t<m:performance>\n\t\t<m:recording/>\n\t</m:performance>\n</m:music>'
    piece, diff = changes(text)
    piece.recordings[0].add_clip(1, 2)
    piece.recordings[0].add_point(1.5)
    assert [line for line in diff() if line[0] == "+"] == [
        "+ \t\t<m:recording>",
        '+ \t\t\t<m:when absolute="00:00:01.500" abstype="time"/>',
        '+ \t\t\t<m:clip begin="00:00:01.000" end="00:00:02.000" betype="time"/>',
        "+ \t\t</m:recording>",
    ]


def test_deleting_removes_the_line_and_keeps_comments(changes):
    piece, diff = changes(mei(None, recording('\n  <!-- mine -->\n  <when absolute="1"/>\n  <when absolute="2"/>\n')))
    piece.recordings[0].points[0].delete()
    assert diff() == ['-   <when absolute="1"/>']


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


@pytest.mark.parametrize(
    ("text", "markup"),
    [
        ("Very soft now. Second", '<p>Very <rend color="red">soft</rend>  now.</p><!-- c --><p>Second</p>'),
        ("Very loud here. Second one", '<p>Very <rend color="red">loud</rend>  here.</p><!-- c --><p>Second one</p>'),
        ("Very here. Second", "<p>Very  here.</p><!-- c --><p>Second</p>"),
        ("<b> Very soft here.", '<p>&lt;b&gt; Very <rend color="red">soft</rend>  here.</p><!-- c -->'),
    ],
)
def test_markup_survives_around_the_words_that_stay(changes, text, markup):
    annot = '\n<annot><p>Very <rend color="red">soft</rend>  here.</p><!-- c --><p>Second</p></annot>\n'
    piece, diff = changes(mei(bar(1, extra=annot)))
    piece.annotations[0].edit(text)
    assert diff()[1] == f"+ <annot>{markup}</annot>"


def test_only_what_is_pointed_at_gets_an_id(changes):
    piece, diff = changes(mei(bars(1, 2).replace('xml:id="m1" ', "").replace('xml:id="m2" ', ""), recording("\n")))
    piece.recordings[0].add_point(1, piece.bars[1])
    assert [bar.id for bar in piece.bars] == [None, "measure-1"]
    assert len(diff()) == 3


def test_a_step_that_fails_leaves_nothing_behind(changes):
    piece, diff = changes(mei(None, recording()))
    with pytest.raises(player.PlayerError, match="type"):
        piece.recordings[0].annotate(1, "Text", type="no/good")
    assert diff() == []


def test_a_dragged_barline_moves_only_the_notes_in_its_way(edition_of):
    edition = edition_of(
        mei(None, recording(builders.points((0, "m1"), (1, "m1n3"), (2, "m2"), (3, "m2n3"), (4, "m3"), (5, "m3n3"))))
    )
    points.move_barline(edition, edition.timelines[0], 1, 2, 3)
    assert [point.seconds for point in edition.timelines[0].points] == [0, 1, 3, 3.5, 4, 5]
    points.move_barline(edition, edition.timelines[0], 1, 3, 30)
    assert edition.timelines[0].points[2].seconds < 4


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


def test_a_take_follows_the_recordings_own_file(changes, tmp_path):
    piece, _ = changes(mei())
    one = piece.add_recording(write_silence(tmp_path / "I.wav", 3))
    one.add_take(write_silence(tmp_path / "II.wav", 4))
    assert [(take.media.path.name, take.begin_s, take.end_s) for take in piece._edition.timelines[0].takes] == [
        ("I.wav", 0, 3),
        ("II.wav", 3, 7),
    ]


@pytest.mark.parametrize(
    ("text", "markup"),
    [
        ("A soft end\nTwo\nThree", '<p n="1">A <rend>soft end</rend></p><p>Two</p><p>Three</p>'),
        ("A soft end\nNew\nTwo", '<p n="1">A <rend>soft end</rend></p><p>New</p><p>Two</p>'),
        ("A soft\nend\nTwo", '<p n="1">A <rend>soft</rend></p><p n="1"><rend>end</rend></p><p>Two</p>'),
        ("A soft end Two\n", '<p n="1">A <rend>soft end</rend> Two</p>'),
        ("A loud end\n\nToo", '<p n="1">A <rend>loud end</rend></p><p>Too</p>'),
    ],
)
def test_paragraphs_are_added_split_and_joined_with_their_markup(changes, text, markup):
    piece, diff = changes(mei(bar(1, extra='\n<annot><p n="1">A <rend>soft end</rend></p><p>Two</p></annot>\n')))
    piece.annotations[0].edit(text)
    assert diff()[1] == f"+ <annot>{markup}</annot>"


def test_any_rewording_gives_the_paragraphs_asked_for():
    chance = random.Random(2)
    sources = [
        "one <rend>two <rend>three</rend></rend> four<lb/>five",
        "<p>one <rend>two</rend></p><!-- c --><p/><list><li>three</li><li>four</li></list>\n<p>five</p>",
        "<head>one</head><p> two\n three <ref>four</ref></p><p>five</p>",
        "",
    ]
    for _ in range(600):
        words = [w for w in ["one", "two", "new", "three", "four", "five"] if chance.random() < 0.8] or ["new"]
        wanted = split_text("".join(word + chance.choice([" ", " ", "\n", ""]) for word in words))
        element, _ = xml.parse(f"<annot>{chance.choice(sources)}</annot>")
        assert paragraphs_of(with_paragraphs(element, wanted)) == wanted
