import random

import pytest

from player.editing.annotations import move_to_recording, move_to_score
from player.mei import xml
from player.mei.paragraphs import paragraphs_of, split_text, with_paragraphs
from player.project.edition import Edition
from player.score.model import Place
from tests.builders import bar, bars, mei, points, recording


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


def saved_timeline(edition):
    edition.save()
    return Edition.open(edition.document.path).timelines[0]


@pytest.mark.parametrize(("label", "times_left"), [("", [0, 14]), ('label="breath"', [0, 3, 14])])
def test_an_annotation_moved_to_the_score_keeps_its_text_and_a_point_that_has_a_use(edition_of, label, times_left):
    timing = points((0, "m1"), (14, "m8")) + f'<when xml:id="w" absolute="3" {label}/>'
    edition = edition_of(mei(bars(1, 8, extra={2: '<annot when="#w">Listen</annot>'}), recording(timing)))
    move_to_score(edition, next(edition.document.root.iter("annot")), Place(3, 1))
    timeline = saved_timeline(edition)
    assert [(cue.annotation.text, cue.seconds) for cue in timeline.cues] == [("Listen", pytest.approx(6.5))]
    assert sorted(point.seconds for point in timeline.points) == times_left


def test_an_annotation_moved_to_a_recording_fires_only_at_its_new_time(edition_of):
    timed = recording(points((0, "m1"), (14, "m8")))
    edition = edition_of(mei(bars(1, 8, extra={2: '<annot tstamp="1">Listen</annot>'}), timed))
    move_to_recording(edition, next(edition.document.root.iter("annot")), edition.recordings[0].element, 9.25)
    assert [(cue.annotation.text, cue.seconds) for cue in saved_timeline(edition).cues] == [("Listen", 9.25)]
