"""What the window does and stores stays the same when its texts are reworded or translated."""

import pytest
from PySide6.QtWidgets import QComboBox

from player.editing import markup, points
from player.mei.undo import StepKind
from player.ui.common.control_values import read_choices, restore_choices
from player.ui.files.opening import Request
from player.ui.timeline import dragging
from tests.builders import mei, recording, write_silence
from tests.builders import points as timed_points

TIMED = mei(None, recording(timed_points(*((2 * n, f"m{n + 1}") for n in range(8))), 'end="16"'))
# What ca29507 could store for each combo box, in the order of its items.
FORMER_TEXTS = {
    "shows": [
        "Tempo and loudness",
        "Tempo",
        "Heat map of tempo",
        "Waveforms",
        "Tempo against year",
        "Who resembles whom",
        "Table of sections",
    ],
    "grain": ["By bar", "By beat"],
    "smoothing": ["Unsmoothed", "Over 3 bars", "Over 5 bars", "Over 9 bars"],
    "unit": ["Eighths", "Dotted eighths", "Quarters", "Dotted quarters", "Halves", "Dotted halves"],
    "grouping": ["Not grouped", "By performer", "By decade", "By source"],
}


def test_choices_stored_as_english_texts_or_as_ids_are_found_in_a_translated_window(window):
    controls = {**window.comparison.panel.controls, "grouping": window.recordings.panel.grouping}
    for name, box in controls.items():
        for row in range(box.count()):
            box.setItemText(row, f"Eintrag {row}")
        for row, text in reversed(list(enumerate(FORMER_TEXTS[name]))):
            restore_choices(controls, {name: text})
            assert box.currentIndex() == row, text
            stored = read_choices(controls)
            assert stored[name] not in (text, box.currentText())
            box.setCurrentIndex((row + 1) % box.count())
            restore_choices(controls, stored)
            assert box.currentIndex() == row, text


@pytest.mark.parametrize(
    ("stored", "row"), [("Bar 3a, 2nd time", 2), ("3a/2", 2), ("Menuetto", 0), ("gone", 1), (None, 1), (0, 1)]
)
def test_a_former_pass_or_title_is_found_and_anything_else_changes_nothing(qapp, stored, row):
    box = QComboBox()
    for text, item_id in (("Menuetto", "movement_0"), ("Takt 3a, 1. Mal", "3a/1"), ("Takt 3a, 2. Mal", "3a/2")):
        box.addItem(text, item_id)
    box.setCurrentIndex(1)
    restore_choices({"box": box}, {"box": stored})
    assert box.currentIndex() == row


def test_edits_have_their_kinds(edition_of):
    edition = edition_of(TIMED.replace('absolute="2" data="#m2"', 'absolute="2.5" data="#m2n2"'))

    def shift(first, last):
        timeline = edition.timelines[0]
        dragging.shift(edition, timeline, [], timeline.points[first : last + 1], 0.1)
        return edition.history.latest.kind

    assert [shift(1, 1), shift(2, 2), shift(2, 3)] == [StepKind.MOVE_POINT, StepKind.MOVE_POINT, StepKind.OTHER]
    points.move_points(edition, {edition.timelines[0].points[1].element: 2.8})
    assert edition.history.latest.kind is StepKind.MOVE_POINT


@pytest.mark.parametrize("is_the_users_work", [False, True])
def test_the_kind_of_a_step_and_not_its_name_decides_whether_it_may_be_dropped(
    show, write, tmp_path, is_the_users_work
):
    window = show(TIMED)
    edition = window.session.edition
    if is_the_users_work:
        markup.set_label(edition, edition.timelines[0].recording_element(), "Mine")
        edition.history.latest.name = "Align"
    else:
        window.recordings.commands.add([write_silence(tmp_path / "a.wav", 2)])
        edition.history.latest.name = "Aufnahme hinzufügen"
    window.files.commands._reopen(edition, Request(write(mei(), "saved.mei")))
    assert (edition.history.is_modified, window.opener.request is None) == (is_the_users_work, is_the_users_work)
