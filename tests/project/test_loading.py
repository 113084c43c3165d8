import pytest

import player
from player.audio import midi_files
from player.base import file_uses
from player.base.assets import DEMO
from player.base.file_kinds import FileKind
from player.base.problems import PlayerError
from player.cli import main
from player.project.edition import Edition

KERN = ["**kern", "*M2/4", "=1", "4c", "4d", "=2", "2e", "==", "*-", ""]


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


@pytest.mark.slow
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "  \n", "\n \n"])
def test_humdrum_reads_alike_however_its_lines_end(edition_of, line_end):
    assert [tone.pitch for tone in edition_of(line_end.join(KERN)).snapshot.written_sequence.tones] == [60, 62, 64]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (b"%PDF-1.4", "score.mei", "the PDF is damaged or incomplete"),
        (b"<!DOCTYPE html><html><p>Sign in<br>", "score.mei", "it is a web page"),
        (b"1.5\n3.0\n", "bars.csv", "into a score that is open"),
        (b"words", "score.mei", "not an XML file"),
        (b"RIFF\0\0\0\0WAVEdamaged", "score.mei", "audio"),
        (b"", "take.mp3", "empty"),
    ],
)
def test_a_file_is_refused_for_what_it_is(write, content, name, cause):
    with pytest.raises(player.PlayerError, match=cause):
        player.open(write(content, name))


def test_every_kind_of_file_is_in_the_table():
    assert set(file_uses._HANDLING) == set(FileKind)


def test_opening_a_midi_file_builds_no_synthesiser(tmp_path, monkeypatch):
    assert main(["synth", str(DEMO), "-o", str(tmp_path / "a.mid")]) == 0
    monkeypatch.setattr(midi_files, "synthesise", lambda *_: pytest.fail("nothing is being played"))
    assert Edition.open(tmp_path / "a.mid").timelines[0].end_s > 30


def test_a_damaged_abc_file_is_not_called_bad_xml(write):
    with pytest.raises(PlayerError, match="bytes that are not text"):
        Edition.open(write("X:1\nK:C\nC4 \0 |]\n", "tune.abc"))
