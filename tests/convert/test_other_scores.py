import sys
import zipfile

import pytest

import player
from player.convert import musescore
from player.project.edition import Edition
from tests.convert.musicxml import note, score


def pitches(edition):
    return [tone.pitch for tone in edition.snapshot.written_sequence.tones]


@pytest.mark.parametrize(
    ("music", "expected"),
    [
        ("K:G\n|: F =F f | F4 :|", [66, 65, 77, 66] * 2),
        ("K:Ddor\nB ^c- | c [K:F] B |]", [71, 73, 70]),
        ("K:C\nC |1 D :|2 E |]", [60, 62, 60, 64]),
        ("K:C\nC :: D | [1 E :| [2 F ||", [60, 60, 62, 64, 62, 65]),
        ("K:C\nC !fine! | D !D.C.! |]", [60, 62, 60]),
        ("V:1\nV:2 clef=bass\nK:C\n[V:1] c d | e4 |\n[V:2] C,2 | [E,G,]4 |", [72, 48, 74, 52, 55, 76]),
    ],
)
def test_abc(edition_of, music, expected):
    edition = edition_of(f"X:1\nT:Tune\nM:4/4\nL:1/4\n{music}\n")
    assert (pitches(edition), edition.problems, edition.title) == (expected, [], "Tune")


def test_abc_rhythm_words_and_tunes(edition_of):
    text = (
        "X:1\nT:One\nM:2/4\nL:1/8\nQ:1/4=60\nK:C\nG | c>d (3efg | [ce]3/2 z/ @ A2 |\nw: a b-c\n\nX:2\nT:Two\nK:C\nC|\n"
    )
    edition = edition_of(text)
    onsets = [round(tone.start_s, 2) for tone in edition.snapshot.written_sequence.tones]
    assert onsets == [0, 0.5, 1.25, 1.5, 1.83, 2.17, 2.5, 2.5, 3.5, 4.5]
    assert [(one.label, edition.score.bar_label(one.bars[0])) for one in edition.score.movements] == [
        ("One", "0"),
        ("Two", "1"),
    ]
    assert [syllable.text for syllable in edition.document.all_named("syl")] == ["a", "b", "c"]
    assert [problem.message for problem in edition.problems] == ['on line 7, "@" is not understood, and is left out']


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


@pytest.fixture
def mscz(tmp_path):
    with zipfile.ZipFile(tmp_path / "-a.mscz", "w") as archive:
        archive.writestr("a.mscx", "<museScore/>")
    return tmp_path / "-a.mscz"


def test_without_musescore_the_way_to_export_is_given(mscz, monkeypatch):
    monkeypatch.setattr(musescore, "find_musescore", lambda: None)
    with pytest.raises(player.PlayerError, match=r"not installed.*File › Export, then MusicXML"):
        player.open(mscz)


@pytest.mark.skipif(sys.platform != "linux", reason="its stand-in is a shell script, found on the PATH")
def test_musescore_is_asked_to_export(mscz, write, tmp_path, monkeypatch):
    write(f'#!/bin/sh\ntest -s "$3" && /bin/cp {write(score([note("A4")]), "a.xml")} "$2"', "mscore").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    edition = Edition.open(mscz)
    assert (pitches(edition), edition.document.path.name) == ([69], "-a.mei")


@pytest.mark.parametrize(
    ("content", "name", "what"),
    [
        (b"\x0fSIBELIUS\0\xff", "a.sib", "Sibelius's own file"),
        (b"\0\1\2\xff", "a.mus", "Finale's own file"),
        (b"{ c'4 }", "a.ly", "LilyPond's own file"),
        (b"\0\1\2\xff" * 9, "a.bin", "a file of an unknown kind"),
    ],
)
def test_other_files_are_named_with_what_does_open(write, content, name, what):
    with pytest.raises(player.PlayerError, match=f"it is {what}.*open from MEI, MusicXML"):
        player.open(write(content, name))
