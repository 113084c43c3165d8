import pytest

from player.convert.musicxml import pitches, portions
from player.project.edition import Edition
from tests.builders import CORPUS, needs_corpus
from tests.convert.musicxml.builders import BACK, FINAL, FORWARD, attributes, ending, meter, note, score, words
from tests.validity import needs_jing, schema_errors

pytestmark = pytest.mark.slow


@pytest.fixture
def converted(edition_of):
    def convert(*parts, **options):
        edition = edition_of(score(*parts, **options))
        assert edition.problems == []
        return edition

    return convert


def orders(edition):
    return ["".join(str(bar + 1) for bar in movement.orders[0]) for movement in edition.score.movements]


def tones(edition):
    return [(round(2 * tone.start_s, 3), tone.pitch) for tone in edition.snapshot.written_sequence.tones]


SEGNO, CODA = (f"<direction><direction-type><{sign}/></direction-type></direction>" for sign in ("segno", "coda"))
HIDDEN = '<barline><bar-style>none</bar-style><repeat direction="backward" times="3"/></barline>'


@pytest.mark.parametrize(
    ("contents", "expected"),
    [
        (["", words("Fine") + FINAL, "", words("D.C. al Fine")], ["123412"]),
        (["", '<sound fine="yes"/>', "", '<sound dacapo="yes"/>'], ["123412"]),
        (["", SEGNO, CODA, words("D.S. al Coda") + FINAL, CODA], ["1234235"]),
        ([words("Fine"), words("Da capo al Fine e poi la Coda") + FINAL, words("Coda")], ["1213"]),
        (["", SEGNO, words("D.C. fin al segno e poi la coda") + FINAL, words("Coda")], ["123124"]),
        ([BACK + words("Fine"), words("D.C. con replica")], ["11211"]),
        ([BACK, words("Trio"), words("Men. D.C.") + BACK], ["1123231"]),
        ([words("Fine"), words("Menuetto da capo"), FINAL], ["1231"]),
        (["", ending(1, "start") + ending(1, "stop") + BACK, ""], ["1213"]),
        (["", ending(1, "start") + ending(1, "discontinue"), BACK, ending(2, "start"), ""], ["123145"]),
        (["", ending(1, "start"), BACK, ending(2, "start"), BACK], ["123145" + "5"]),
        (["", FORWARD, HIDDEN, ""], ["12323234"]),
        (["", FINAL, "", BACK], ["12", "3434"]),
        (["", BACK, words("II. Adagio"), BACK], ["1212", "3434"]),
        (
            [FINAL, words("II") + words("Fine") + FINAL, words("Trio") + words("D.C.") + FINAL, words("III")],
            ["1", "232", "4"],
        ),
        ([words("Fine") + FINAL, words("D.C."), words("Finale") + meter()], ["121", "3"]),
        ([words("Fine"), words("D.C.") + FINAL, CODA + words("Finale")], ["121", "3"]),
        ([words("Fine") + FINAL, words("II"), words("D.C.")], ["1", "2323"]),
        ([words("nel da capo piano"), words("tacet on D.S."), words("Play on D.S. only"), "", ""], ["12345"]),
        ([SEGNO, words("2nd time to Coda"), words("D.\U0001d10b al \U0001d10c") + FINAL, CODA], ["123124"]),
        ([words("Fine (2nd time)"), words("On reprend le 1er Menuet")], ["121"]),
        ([FORWARD + words("Play 3 times"), BACK, words("4x") + BACK], ["1212123333"]),
        ([BACK, words("II"), ""], ["1123"]),
    ],
)
def test_the_order_and_the_movements(converted, contents, expected):
    assert orders(converted(contents)) == expected


def test_a_movement_is_named_and_opens_with_what_is_in_force(converted):
    key, clef = "<key><fifths>2</fifths></key>", "<clef><sign>F</sign><line>4</line></clef>"
    first = words("I") + words("Allegro", 'tempo="60"')
    edition = converted([first, attributes(key + clef) + meter(3) + note("F#4", 36), note("F4", 36)], numbers=[1, 2, 1])
    assert [one.label for one in edition.score.movements] == ["I. Allegro", ""]
    opening = edition.score.movements[1].element.find("scoreDef//staffDef")
    assert [(e.tag, e.get("shape") or e.get("sig") or e.get("count")) for e in opening if e.tag != "label"] == [
        ("clef", "F"),
        ("keySig", "2s"),
        ("meterSig", "3"),
    ]
    assert [pitch for _, pitch in tones(edition)] == [60, 66, 65]


def test_a_repeat_sign_inside_a_bar_divides_it(converted):
    sign = '<barline location="middle"><repeat direction="backward"/></barline>'
    edition = converted([note("D4", 24) + sign + note("E4", 24)], [note("", 48)])
    assert tones(edition) == [(0, 62), (2, 62), (4, 64)]


def test_a_long_rest_is_joined_only_where_all_rest_and_keeps_its_sign(converted):
    rest, long = note("", 48), attributes("<measure-style><multiple-rest>2</multiple-rest></measure-style>")
    alone = converted(["", long + rest, rest + BACK, note("G4")])
    assert ([bar.n for bar in alone.score.bars], tones(alone)) == (["1", "2", "4"], [(0, 60), (12, 60), (24, 67)])
    assert tones(converted([long + rest, rest], [note("C3"), note("D3")])) == [(0, 48), (4, 50)]


THREE = "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>"
FORWARD_4, BACKUP = "<forward><duration>4</duration></forward>", "<backup><duration>48</duration></backup>"


@pytest.mark.parametrize(
    ("first", "onsets"),
    [
        (note("C4", 16, "half", THREE) * 3, [0, 1.333, 2.667, 4]),
        (note("C4", 16, "") * 3, [0, 1.333, 2.667, 4]),
        (note("C4", 24, "quarter") + note("C4", 24), [0, 2, 4]),
        (note("C4", 12), [0, 1]),
        (note("", 12, "whole"), [1]),
        (meter(3) + note("", 48), [3]),
        (note("C4", 48) + note("C4", 12), [0, 4, 5]),
        (note() + BACKUP + FORWARD_4 + note("E4", 8, "quarter", f"<voice>2</voice>{THREE}"), [0, 0.333, 4]),
    ],
)
def test_durations_decide(converted, first, onsets):
    assert [onset for onset, _ in tones(converted([first, note("D4", 12)]))] == onsets


def test_a_part_without_attributes_or_staves_or_its_last_bars(edition_of):
    lower = note("C2", more="<voice>2</voice><staff>2</staff>")
    edition = edition_of(score([note("E5") + BACKUP + lower, ""], [note("G4")], opening=""))
    assert [(e.staff, e.duration) for e in edition.score.bars[0].events] == [("1", 4), ("2", 4), ("3", 4)]
    assert [problem.message for problem in edition.problems] == ["part 2 stops before bar 2; it rests from there on"]


def test_each_instrument_keeps_its_own_key_and_transposition(converted):
    def change(fifths, semitones):
        return attributes(
            f"<key><fifths>{fifths}</fifths></key><transpose><chromatic>{semitones}</chromatic></transpose>"
        )

    edition = converted(["", change(-3, 0) + note("Bb3")], [change(2, -2) + note("D5"), change(0, -3) + note("B5")])
    assert tones(edition) == [(0, 60), (0, 72), (4, 58), (4, 80)]
    assert [key.get("sig") for key in edition.score.bars[1].definitions[0].iter("keySig")] == ["3f", "0"]


def test_an_octave_line_holds_for_both_voices(converted):
    def shift(kind):
        return f'<direction><direction-type><octave-shift type="{kind}" size="8"/></direction-type></direction>'

    edition = converted([shift("down") + note("E6") + shift("stop") + BACKUP + note("C6", more="<voice>2</voice>"), ""])
    assert tones(edition) == [(0, 84), (0, 88), (4, 60)]
    assert [event.element.get("oct") for event in edition.score.bars[0].events] == ["5", "5"]


def test_what_is_converted_wrongly_is_listed_with_its_bar(edition_of, monkeypatch):
    monkeypatch.setattr(pitches, "keep_pitches", lambda _, notes: notes["note-2"].set("pname", "a"))
    assert [problem.message for problem in edition_of(score(["", ""])).problems] == [
        "bar 2 was converted wrongly: 1 note of the source is missing, or at another pitch"
    ]


EXPORTED = {
    "quartet-haydn": {
        "I. Allegro di molto e Scherzando": "1-X1 1-63 64-X2 65-162 163-164",
        "II. Cantabile": "1-79",
        "III. Menuetto": "1-8 1-20 9-28 21-42 29-42 1-20",
        "IV. Fuga a 3 Soggetti": "1-95",
    },
    "song-short-bracket": {"": "1-35 14-22 36-70"},
    "song-unclosed-ending": {"": "1-33 1-33 1-33 1-31 34-35"},
    "song-octave-line": {"": "1-48 1-47 49-51"},
}


@needs_corpus
@pytest.mark.parametrize("name", EXPORTED)
def test_real_exports(name):
    edition = Edition.open(CORPUS / "exported" / f"{name}.mxl")
    label, found = edition.score.bar_label, {}
    for movement in edition.score.movements:
        order = movement.orders[0]
        starts = [n for n, bar in enumerate(order) if n == 0 or bar != order[n - 1] + 1]
        runs = zip(starts, [*starts[1:], len(order)], strict=True)
        found[movement.label] = " ".join(f"{label(order[first])}-{label(order[stop - 1])}" for first, stop in runs)
    assert (found, edition.problems) == (EXPORTED[name], [])


@needs_jing
def test_what_we_add_is_valid_mei(converted, tmp_path):
    change = attributes("<key><fifths>1</fifths></key><transpose><chromatic>-2</chromatic></transpose>")
    first = [SEGNO + note("C4", 16, "half", THREE) * 3, ending("1, 2", "start") + HIDDEN, words("D.S.") + FINAL, change]
    converted(first, ["", "", "", ""], numbers=[1, 2, 3, 1]).save(tmp_path / "saved.mei")
    assert not schema_errors("5.1", tmp_path / "saved.mei")


def test_a_long_score_is_the_same_for_being_converted_in_portions(converted, monkeypatch):
    setup = attributes("<key><fifths>2</fifths></key><transpose><chromatic>-2</chromatic></transpose>")
    contents = [setup + note("F#4"), note("C#4") + FINAL, meter(3) + note("F#4", 36), note("F4", 36)]
    whole = converted(contents, contents)
    monkeypatch.setattr(portions, "_FEWEST_BARS", 1)
    cut = converted(contents, contents)
    assert (tones(cut), orders(cut)) == (tones(whole), ["12", "34"])
    assert [key.get("sig") for key in cut.score.movements[1].element.iter("keySig")] == ["2s", "2s"]
