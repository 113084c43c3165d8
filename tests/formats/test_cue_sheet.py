import pytest

import player
from player.formats.cue_sheet import read_sheet
from tests.align.performances import FIRST, SECOND, aligned
from tests.builders import mei, recording, write_silence
from tests.played import play, score, sound, write_sound

SHEET = """REM DATE 1957
PERFORMER "Quatuor Végh"
TITLE "Quartets; "vol. 1""
FILE "C:\\rips\\disc 100%.wav" WAVE
  TRACK 01 AUDIO
    TITLE "I. Allegro"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    INDEX 00 00:19:00
    INDEX 01 00:20:15
    TITLE "II. Adagio"
"""


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_a_cue_sheet_gives_clips_and_credits_even_if_its_audio_was_compressed_since(tmp_path, encoding):
    write_sound(tmp_path / "disc" / "disc 100%.flac", sound(play(FIRST)[0] + play(SECOND, 21)[0]))
    (tmp_path / "disc" / "disc.cue").write_bytes(SHEET.replace("\n", "\r\n").encode(encoding))
    status, (one,) = aligned(tmp_path, score(FIRST, SECOND), tmp_path / "disc")
    assert [(clip.label, clip.begin) for clip in one.clips] == [("I. Allegro", 0), ("II. Adagio", 20.2)]
    assert (status, one.performer, one.year, len(one.bars)) == (0, "Quatuor Végh", 1957, 24)


@pytest.mark.parametrize("line", ['"my disc.flac" WAVE', "my disc.flac WAVE", "my disc.flac"])
def test_a_cue_sheet_names_its_file_with_or_without_quotes_and_kind(line):
    assert list(read_sheet(f"FILE {line}\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n").tracks) == ["my disc.flac"]


@pytest.mark.parametrize("line_end", ["\n", "\r"])
def test_a_cue_sheet_is_imported_as_clips(write, tmp_path, line_end):
    write_silence(tmp_path / "a.wav", 30)
    one = player.open(write(mei(None, recording('<avFile target="a.wav"/>')))).recordings[0]
    one.import_data(write(SHEET.replace("\n", line_end), "disc.cue"))
    assert [(clip.label, clip.begin, clip.end) for clip in one.clips] == [
        ("I. Allegro", 0, 20.2),
        ("II. Adagio", 20.2, 30),
    ]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("00:20:15", "00:20:75", 10, "is not a number and a time"),
        ("INDEX 01 00:20:15", "", 8, "no INDEX 01"),
        ("00:20:15", "00:00:00", 10, "does not begin after"),
    ],
)
def test_a_damaged_cue_sheet_is_refused_with_its_line(old, new, line, cause):
    with pytest.raises(player.PlayerError, match=cause) as refusal:
        read_sheet(SHEET.replace(old, new))
    assert refusal.value.line == line
