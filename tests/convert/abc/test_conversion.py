import pytest

from tests.validity import needs_jing, schema_errors

pytestmark = pytest.mark.slow


def tune(music, header=""):
    return f"X:1\nT:Tune\nM:4/4\nL:1/4\n{header}\n".replace("\n\n", "\n") + (
        music if "K:" in music else f"K:C\n{music}"
    )


def played(edition):
    """Returns the onset in quarter notes, at the default tempo, and the pitch of each note."""
    return [(round(tone.start_s * 2, 2), tone.pitch) for tone in edition.snapshot.written_sequence.tones]


def letters(edition):
    names = ["C", "^C", "D", "^D", "E", "F", "^F", "G", "^G", "A", "_B", "B"]
    return "".join(names[pitch % 12] for _, pitch in played(edition))


def messages(edition):
    return [problem.message for problem in edition.problems]


PITCHES = {
    "an ending inside a bar": ("C4 | D2 [1 E2 :| [2 F2 |]", "CDECDF"),
    "a repeat from the double barline": ("C4 || D4 :| E4 |]", "CDDE"),
    "a double barline inside a repeat": ("|: C4 || D4 :|", "CDCD"),
    "a second ending that is never closed": ("C4 |1 D4 :|2 E4 | F4 | G4 :|", "CDCEFGFG"),
    "four times": ("|::: C4 :| D4 |]", "CCCCD"),
    "endings for several times": ("|: C4 |[1,3 D4 :|[2 E4 :|[4 F4 |]", "CDCECDCF"),
    "a segno on the barline": ("C4 S| D4 !fine!| E4 |] !D.S.!", "CDED"),
    "the order of parts": ("P:(AB)2.A\nK:C\nP:A\nC4 |1 D4 :|2 E4 ||\nP:B\nK:G\nF4 |]", "CDCE^FCDCE^FCDCE"),
    "a tie into both endings": ("C2 ^F2- |1 F4 :|2 F2 G2 |]", "C^FC^FG"),
    "a tie inside a chord": ("[E2-C2] [EG]2 |]", "CEG"),
    "accidentals that do not last": ("I:propagate-accidentals not\nK:C\n^C C C2 |]", "^CCC"),
    "a key with its own accidentals": ("K:D exp _b\nF B C2 |]", "F_BC"),
    "a key in German": ("K: Es\nB E2 D |]", "_B^DD"),
    "a mode and a clef": ("K:A minor clef=bass\nC, F, G,2 |]", "CFG"),
    "chords and dynamics between pluses": ("+f+ +CE+2 +fermata+ +DF+2 |]", "CEDF"),
    "a block of text": ("C4 |\n%%begintext justify\n%%Bad face\nA bad egg | a cab\n%%endtext\nD4 |]", "CD"),
    "prose after the tune": ("C4 |]\n\nA fine dance, from a faded page.", "C"),
    "a macro": ("m:~G2 = GA\nK:C\n~G2 C2 |]", "GAC"),
    "a symbol of the file's own": ("U:W = !D.C.!\nK:C\nC4 | WD4 |]", "CDCD"),
    "transposition for playing": ("%%MIDI transpose 2\nK:C\nC4 |]", "D"),
}


@pytest.mark.parametrize("name", PITCHES)
def test_pitches_in_playing_order(edition_of, name):
    music, expected = PITCHES[name]
    edition = edition_of(tune(music))
    assert (letters(edition), messages(edition)) == (expected, [])


@pytest.mark.parametrize(
    ("music", "onsets"),
    [
        ("C2 [Q:1/4=60] D E | F4 |]", [0, 2, 4, 6]),
        ("(3:2:5 C (3D/E/F/ G A2 |]", [0, 0.67, 0.89, 1.11, 1.33, 2]),
        ("C2 D2 & E3 F | G4 |]", [0, 0, 2, 3, 4]),
        ("C4 | Z2 | D4 |]", [0, 12]),
        ("V:1\nE4 | F4 | G4 |]\nV:2\nC4 D4 | E4 |]", [0, 0, 4, 4, 8, 8]),
    ],
)
def test_rhythm(edition_of, music, onsets):
    edition = edition_of(tune(music))
    assert ([onset for onset, _ in played(edition)], messages(edition)) == (onsets, [])


def test_the_file_header_holds_for_every_tune_and_the_first_meter_gives_the_unit(edition_of):
    edition = edition_of("%abc-2.1\nM:2/4\n\nX:1\nK:C\nM:4/4\nC8 D8|]\n\nX:2\nL:1/4\nK:C\nE F|]\n")
    assert [onset for onset, _ in played(edition)] == [0, 2, 4, 5]


def test_accents_in_titles_and_words(edition_of):
    edition = edition_of('X: % none\nT:M\\"adchen \\u0161 &eacute;\n+:50\\%\nL:1/4\nK:C\nC D|]\nw: s\\"u\\ss ja\n')
    assert edition.title == "Mädchen š é 50%"
    assert [syllable.text for syllable in edition.score.lyrics[0]] == ["süß", "ja"]


def test_voices_share_the_staves_that_the_file_gives_them(edition_of):
    voices = "[V:S] G4|]\n[V:A] E4|]\n[V:T] C4|]\n[V:B] C,4|]"
    edition = edition_of(tune(voices, "%%score [(S A) (T B)]\nV:T clef=bass"))
    root = edition.document.root
    assert [[layer.get("n") for layer in staff] for staff in root.iter("staff")] == [["1", "2"], ["1", "2"]]
    assert [clef.get("shape") for clef in root.iter("clef")] == ["G", "F"]


@pytest.mark.parametrize(
    ("music", "said"),
    [
        ("C4 |\n\nD4 |]", "an empty line ends the tune before line 8"),
        ("!8va(! C4 |]", 'on line 6, "!8va(!" is not understood'),
        ("K:Xyz\nC4 |]", 'on line 5, "Xyz" is not understood'),
        ("M:waltz\nC4 |]", '"M:waltz" is not understood'),
        ("V:1\nC4 | D4 |]\nV:2\nE3 | F4 |]", "the voices differ in length in bar 1"),
        ("V:1\nC4 | D4 |]\nV:2\nE4 |]", "voice 2 stops before bar 2"),
        ("P:AB\nK:C\nP:A\nC4 |]", "names B, which the music lacks"),
    ],
)
def test_what_is_not_followed_is_said(edition_of, music, said):
    (message,) = messages(edition_of(tune(music)))
    assert said in message


@needs_jing
def test_the_result_is_valid(edition_of, tmp_path):
    music = "P:ABA\n%%staves (1 2)\nK:D =c _e\nP:A\n[V:1] |:: !<(!C2 !<)!!3!D [1 E- ::| [2 E ||\nP:B\nF4 |]"
    edition_of(tune(music)).save(tmp_path / "out.mei")
    assert schema_errors("5.1", tmp_path / "out.mei") == []
