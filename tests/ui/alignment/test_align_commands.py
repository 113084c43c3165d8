import re

import soundfile
from PySide6.QtTest import QTest

from player.base.assets import DEMO
from player.base.folders import cache_folder
from tests.builders import mei, recording, write_silence
from tests.ui.gestures import LEFT, drag, drop, press

BARE = re.sub(r"<performance>.*</performance>", "", DEMO.read_text(encoding="utf-8"), flags=re.DOTALL)


def test_a_dropped_recording_is_aligned_while_it_plays_and_undone_in_one_step(show, qtbot):
    window = show(BARE)
    drop(window, DEMO.with_name("piano.opus"))
    press("Space")
    QTest.mouseClick(window.notices.button("align-offer", "Align them"), LEFT)
    qtbot.waitUntil(lambda: not window.jobs.running)
    assert (window.notices.texts["aligned"], window.session.playing) == ("48 bars aligned; none doubtful.", True)
    press("Ctrl+Z")
    assert (window.session.timeline.points, len(window.session.timeline.takes)) == ([], 1)


def test_cancelling_changes_nothing(show, qtbot):
    window = show(BARE)
    drop(window, DEMO.with_name("piano.opus"))
    press("Ctrl+R")
    QTest.mouseClick(window.notices.button("align", "Cancel"), LEFT)
    qtbot.waitUntil(lambda: not window.jobs._background.running)
    assert (window.session.timeline.points, window.notices.texts) == ([], {})


def test_d_goes_to_doubtful_bars_and_a_correction_pushes_the_aligners_barlines_along(show):
    whens = (
        f'<when absolute="{2 * n}" data="#m{n + 1}" type="aligned-{20 if n in (2, 5) else 95}"/>' for n in range(8)
    )
    window = show(mei(None, recording("".join(whens), 'end="16"')))
    press("D", "D")
    assert window.selection.points[0].seconds == 10
    press("Escape", "Space")
    window.session.seek(10)
    assert window.frame.transport.certainty.text() == "doubtful"
    drag(window, "bars", 4, 7)
    found = window.session.timeline.points
    assert [point.data[0] for point in found] == [f"m{n}" for n in range(1, 9)]
    assert (round(found[2].seconds), found[2].is_aligned, len(window.session.timeline.doubts_s)) == (7, False, 1)


def test_a_refusal_goes_when_another_recording_is_taken(show, qtbot, tmp_path):
    window = show(BARE)
    drop(window, write_silence(tmp_path / "wrong.wav", 5))
    press("Ctrl+R")
    qtbot.waitUntil(lambda: "aligned" in window.notices.texts)
    drop(window, DEMO.with_name("piano.opus"))
    assert list(window.notices.texts) == ["align-offer"]


def test_the_sound_is_analysed_while_the_offer_stands(show, qtbot, tmp_path):
    soundfile.write(audio := tmp_path / "piano.wav", *soundfile.read(DEMO.with_name("piano.opus")))
    window = show(BARE)
    drop(window, audio)
    qtbot.waitUntil(lambda: any((cache_folder() / "features").glob("[!.]*")))
    [entry] = (cache_folder() / "features").iterdir()
    file_number = entry.stat().st_ino
    QTest.mouseClick(window.notices.button("align-offer", "Align them"), LEFT)
    qtbot.waitUntil(lambda: not window.jobs.running)
    assert window.notices.texts["aligned"] == "48 bars aligned; none doubtful."
    assert [one.stat().st_ino for one in entry.parent.iterdir()] == [file_number]
