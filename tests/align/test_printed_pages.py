"""Aligning a recording with printed pages."""

import numpy as np
import pytest

import player
from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.editing import facsimiles
from player.editing import printed_bars as bar_edits
from tests.builders import bars, mei
from tests.minuet import MINUET, audio
from tests.printed import print_score, zoned

pytestmark = pytest.mark.slow


def truth(number):
    return [(one.bar, one.begin_s) for one in MINUET.timelines[number].score_map.passes]


def assert_follows(recording, number, within_s=0.15):
    assert [played.bar.position for played in recording.bars] == [bar for bar, _ in truth(number)]
    errors_s = [abs(played.time - seconds) for played, (_, seconds) in zip(recording.bars, truth(number), strict=True)]
    assert np.percentile(errors_s, 90) < within_s


@pytest.mark.parametrize("number", [0, 1])
def test_a_recording_is_followed_on_the_page_through_its_repeats(minuet_pdf, number):
    recording = player.open(minuet_pdf).add_recording(audio(number))
    recording.align()
    assert_follows(recording, number)


def test_repeats_whose_signs_were_read_as_double_barlines_are_still_followed(minuet_pdf):
    piece = player.open(minuet_pdf)
    for measure in [bar.element for bar in piece._edition.score.bars]:
        bar_edits.set_repeat_start(piece._edition, measure, False)
        if measure.get("right") == "rptend":
            bar_edits.set_barline(piece._edition, measure, "dbl")
    recording = piece.add_recording(audio(0))
    recording.align()
    assert_follows(recording, 0)


def test_the_pages_of_another_piece_are_refused(tmp_path, qapp):
    other = print_score(mei(bars(1, 30)), tmp_path / "other.pdf")
    with pytest.raises(PlayerError, match="does not seem to be of these pages"):
        player.open(other).add_recording(audio(0)).align()
    with pytest.raises(PlayerError, match="do not seem to show this score"):
        facsimiles.pair_pages(MINUET.score, [other], no_progress)


def test_where_nothing_can_be_read_a_tapped_recording_is_the_model(write):
    piece = player.open(write(zoned(len(MINUET.score.bars))))
    second = piece.add_recording(audio(1))
    with pytest.raises(PlayerError, match="tap along with one recording"):
        second.align()
    tapped = piece.add_recording(audio(0))
    for bar, seconds in truth(0):
        tapped.add_point(seconds, piece.bars[bar])
    second.align()
    assert_follows(second, 1)
