"""Folders, tracks, CUE sheets and what is known about each recording."""

import json
from concurrent.futures import CancelledError as NeverBegunError

import numpy as np
import pytest

import player
from player.align import tasks
from player.align.pool import AlignerPool
from player.audio.probing import probe, remembered
from player.audio.waveform import peaks_of
from player.base.progress import CancelledError
from player.cli import main
from player.editing.recordings import add_recording
from player.formats.add_recordings import unfolded
from player.formats.cue_sheet import read_sheet
from tests.builders import mei, recording, write_silence
from tests.played import RATE_HZ, pianists, piece, play, score, sound, write_midi, write_sound
from tests.validity import SCHEMAS, needs_jing, schema_errors

FIRST, SECOND = piece(1), piece(2)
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


def aligned(tmp_path, text, *arguments):
    (tmp_path / "score.mei").write_text(text, encoding="utf-8")
    status = main(["align", *map(str, (tmp_path / "score.mei", *arguments)), "-o", str(tmp_path / "out.mei")])
    return status, player.open(tmp_path / "out.mei").recordings


def test_a_folder_is_aligned_in_natural_order_and_failures_do_not_stop_the_rest(tmp_path, capsys):
    text = pianists(folder := tmp_path / "all", 10)
    write_silence(folder / "pianist 3 tuning up.wav", 5)
    (folder / "pianist 4.mp3").write_bytes(b"ID3 and nothing more")
    (folder / "._pianist 1.mid").write_bytes(b"\0\5\x16\7")
    (folder / "notes.txt").write_text("not a recording")
    status, recordings = aligned(tmp_path, text, folder)
    assert (status, [one.label.removeprefix("all, ") for one in recordings]) == (
        1,
        [f"pianist {n}" for n in range(1, 11)],
    )
    assert {len(one.bars) for one in recordings} == {12}
    faults = capsys.readouterr().err.splitlines()
    assert ["cannot be played" in faults[0], "is silent" in faults[1], len(faults)] == [True, True, 2]


def test_closing_the_pool_stops_its_work(tmp_path, write):
    edition = player.open(write(pianists(tmp_path, 1)))._edition
    element = add_recording(edition, tmp_path / "pianist 1.mid")
    with AlignerPool() as pool:
        futures = [pool.submit(tasks.plan(edition, element)) for _ in range(40)]
        assert len(futures[0].result(60).alignment.stretches) == 1
    with pytest.raises((NeverBegunError, CancelledError, player.PlayerError)):
        futures[-1].result(10)


def test_tracks_are_joined_for_each_performer_with_their_points(tmp_path, capsys):
    truth = {}
    for name, bar_s in (("Busch", 1.5), ("Végh", 1.8)):
        (first, first_s), (second, second_s) = play(FIRST, bar_s=bar_s), play(SECOND, bar_s=bar_s)
        length_s = float(probe(write_midi(tmp_path / "discs" / name / "01 Allegro.mid", first)).duration_s)
        write_midi(tmp_path / "discs" / name / "02 Adagio.mid", second)
        truth[name] = first_s + [seconds + length_s for seconds in second_s]
    assert len(aligned(tmp_path, score(FIRST, SECOND), tmp_path / "discs")[1]) == 4
    assert capsys.readouterr().out.count("--join makes one recording of them") == 2
    status, recordings = aligned(tmp_path, score(FIRST, SECOND), tmp_path / "discs", "--join")
    assert (status, [one.label for one in recordings]) == (0, ["Busch", "Végh"])
    for one in recordings:
        assert [played.time for played in one.bars] == pytest.approx(truth[one.label], abs=0.003)
    assert player.open(tmp_path / "out.mei").problems == []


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


def test_a_dropped_folder_gives_its_score_only_if_one_is_wanted(tmp_path):
    for name in ("a.mp3", "cover.jpg", "booklet.pdf", "score.musicxml", "live/b.flac"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert [path.name for path in unfolded([tmp_path], True)] == ["score.musicxml", "a.mp3", "b.flac"]
    assert [path.name for path in unfolded([tmp_path], False)] == ["a.mp3", "b.flac"]


def tagged(tmp_path):
    return write_sound(
        tmp_path / "a.flac", np.zeros((RATE_HZ, 2)), artist="Clara <Haskil> & co", date="1951-03-02", album="Recital"
    )


@pytest.mark.parametrize("version", SCHEMAS)
def test_credits_come_from_tags_can_be_edited_and_leave_with_their_recording(write, tmp_path, version, capsys):
    opened = player.open(path := write(original := mei(version=version)))
    one = opened.add_recording(tagged(tmp_path))
    assert (one.performer, one.year, one.source) == ("Clara <Haskil> & co", 1951, "Recital")
    one.year, one.source = 1952, ""
    with pytest.raises(player.PlayerError, match="not a year"):
        one.year = 52
    opened.save(tmp_path / "credited.mei")
    main(["inspect", str(tmp_path / "credited.mei"), "--json"])
    told = json.loads(capsys.readouterr().out)
    assert ([told["recordings"][0][key] for key in ("performer", "year", "source")], told["problems"]) == (
        ["Clara <Haskil> & co", 1952, None],
        [],
    )
    one.delete()
    opened.save(path)
    assert path.read_text(encoding="utf-8") == original


@needs_jing
@pytest.mark.parametrize("version", SCHEMAS)
def test_credits_are_valid(write, tmp_path, version):
    opened = player.open(write(mei(version=version)))
    opened.add_recording(tagged(tmp_path))
    opened.add_recording(None, "Only a year").year = 1999
    opened.save()
    assert schema_errors(version, tmp_path / "piece.mei") == []


def test_an_editors_own_record_is_read_and_never_changed(write):
    fields = '<title>LP 7</title><persName role="performer">Edwin</persName><date isodate="1936-05"/>'
    record = f'<source xml:id="s"><bibl>{fields}</bibl></source>'
    opened = player.open(
        path := write(mei(None, recording("", 'decls="#s"'), head=f"<sourceDesc>{record}</sourceDesc>"))
    )
    one = opened.recordings[0]
    assert (one.performer, one.year, one.source) == ("Edwin", 1936, "LP 7")
    one.performer = "Edwin Fischer"
    opened.save()
    one = player.open(path).recordings[0]
    assert (one.performer, one.year, record in path.read_text(encoding="utf-8")) == ("Edwin Fischer", 1936, True)


def test_a_files_length_is_remembered_until_it_changes(tmp_path, monkeypatch):
    path = write_midi(tmp_path / "a.mid", play(FIRST)[0])
    monkeypatch.setattr("player.audio.probing._WORTH_KEEPING_S", 0)
    info = probe(path)
    remembered.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr("player.audio.probing.open_reader", pytest.fail)
        assert probe(path) == info
    assert probe(write_midi(path, play(FIRST[:3])[0])).frames < info.frames / 2


def test_a_midi_files_outline_is_as_loud_as_its_sound(tmp_path):
    tones = [tone._replace(velocity=40 if tone.start_s < 8 else 100) for tone in play(FIRST)[0]]
    files = probe(write_midi(tmp_path / "a.mid", tones)), probe(write_sound(tmp_path / "a.wav", sound(tones)))
    notes, heard = (20 * np.log10(peaks.columns(np.arange(1.0, 18, 2))[1]) for peaks in peaks_of(files).values())
    assert notes == pytest.approx(heard, abs=2)
