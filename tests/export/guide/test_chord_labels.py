import pytest

from player.cli import main
from player.export.guide import svg
from tests.builders import mei
from tests.chord_labels import CROWDED_BARS, cramped

pytestmark = pytest.mark.slow


def test_the_music_of_a_guide_makes_room_for_chord_labels(write, tmp_path, monkeypatch):
    labels = []
    marks_of = svg.SystemMarks

    def watched(system_map, analysis):
        marks = marks_of(system_map, analysis)
        labels.extend((mark, system_map) for mark in marks.drawn())
        return marks

    monkeypatch.setattr(svg, "SystemMarks", watched)
    assert main(["guide", str(write(mei(CROWDED_BARS))), "-o", str(tmp_path / "guide.html")]) == 0
    assert len(labels) == 2 * CROWDED_BARS.count("<harm")
    assert cramped(labels) == []
