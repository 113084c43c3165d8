import pytest

import player
from player.audio.probing import probe
from player.editing.join_tracks import join_tracks
from player.project.edition import Edition
from tests.align.performances import FIRST, SECOND, aligned
from tests.builders import bars, mei, movement, points, recording, write_silence
from tests.played import play, score, write_midi


@pytest.mark.slow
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


def test_the_clips_of_a_later_track_move_with_its_sound(edition_of, tmp_path):
    tracks = ""
    for name, first in (("I", 1), ("II", 3)):
        write_silence(tmp_path / f"{name}.wav", 5)
        timing = points((0, f"m{first}"), (2, f"m{first + 1}"))
        tracks += recording(f'<avFile target="{name}.wav"/>{timing}<clip label="In {name}" begin="1" end="2.5"/>')
    edition = edition_of(mei(None, tracks, body=movement(bars(1, 2)) + movement(bars(3, 4))))
    join_tracks(edition, [one.element for one in edition.recordings])
    edition.save()
    (timeline,) = Edition.open(edition.document.path).timelines
    extents = {band.clip.label: (band.begin_s, band.end_s) for band in timeline.bands}
    assert (extents["In I"], extents["In II"]) == ((1, 2.5), (6, 7.5))
