"""Every command of the table is triggered in the real window, and has its effect."""

from collections.abc import Callable
from typing import NamedTuple

import pytest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox

from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.base.assets import DEMO
from player.project.edition import Edition
from player.session.modes import Mode
from player.session.options import SWITCHES, Options
from player.session.views import View
from player.ui.common.keyboard import is_typing_in
from player.ui.common.menus import COMMANDS
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import MainWindow
from tests.builders import bar, bars, mei, recording, write_silence
from tests.printed import blank_picture, facsimile, with_pages, zoned

# Eight bars of two seconds are played twice. The aligner doubts bar 6, and there are annotations in bars 2 and 5.
SUNG_BAR = bar(1, layer='<note xml:id="m1n1" dur="1" pname="c" oct="4"><verse n="1"><syl>la</syl></verse></note>')
ANNOTATIONS = {2: '<annot startid="#m2n1">Second</annot>', 5: '<annot startid="#m5n1">Fifth</annot>'}
POINTS = "".join(
    f'<when absolute="{2 * n}" data="#m{n % 8 + 1}" type="aligned-{20 if n == 5 else 95}"/>' for n in range(16)
)
CLIPS = '<clip label="A" begin="0" end="8"/><clip label="B" begin="8" end="16"/>'
PIECES = {
    "lesson": mei(
        SUNG_BAR + bars(2, 8, {8: 'right="rptend"'}, ANNOTATIONS),
        recording(f'<avFile target="a.wav"/>{CLIPS}{POINTS}', 'label="First"')
        + recording(f'<avFile target="lost.wav"/>{POINTS}', 'label="Second" type="pitch:200c" end="32"'),
    ),
    "notes and pages": with_pages(mei(bars(1, 12, {n: f'facs="#z{n}"' for n in range(1, 13)})), facsimile(12)),
    "pages": zoned(12),
    "lost pages": zoned(12, target="lost{}.png"),
    "pages without bars": with_pages(mei(""), '<facsimile><surface><graphic target="p1.png"/></surface></facsimile>'),
    "repeat": mei(bars(1, 4, {2: 'right="rptend"'}), recording('<avFile target="a.wav"/>')),
    "long": mei(bars(1, 160)),
}


class Case(NamedTuple):
    """`effect` is false before the command and true after it. `before` holds commands, or functions of the window."""

    effect: Callable
    before: tuple = ()
    piece: str = "lesson"


def open_dialogs(window):
    return [dialog for dialog in window.findChildren(QDialog) if dialog.isVisible()]


def opens(title):
    return lambda window: any(dialog.windowTitle().startswith(title) for dialog in open_dialogs(window))


def asks(words):
    return lambda window: any(words in box.text() for box in open_dialogs(window) if isinstance(box, QMessageBox))


def is_at(seconds):
    return lambda window: window.session.seconds == pytest.approx(seconds, abs=1e-3)


def is_in(mode):
    return lambda window: window.modes.is_in(mode)


def is_typing(window):
    return is_typing_in(window.focusWidget())


def shows_panel(name):
    return lambda window: window.docks[name].isVisible()


def hides_panel(name):
    return lambda window: not window.docks[name].isVisible()


def is_on(switch):
    return lambda window: window.session.options.is_on(switch)


def has_clips(*times_s):
    return lambda window: [(band.begin_s, band.end_s) for band in window.session.timeline.bands] == list(times_s)


def has_points(count):
    return lambda window: len(window.session.timeline.points) == count


def selects_points(*times_s):
    return lambda window: [point.seconds for point in window.selection.points] == pytest.approx(times_s)


def selects_clips(*labels):
    return lambda window: tuple(band.label for band in window.selection.bands) == labels


def selects_music(*ids):
    return lambda window: tuple(window.selection.music_keys()) == ids


def says(topic, words):
    return lambda window: words in window.notices.texts.get(topic, "")


def has_speed(speed):
    return lambda window: window.session.playback_options.speed == speed


def hears(name):
    return lambda window: window.session.timeline.name == name


def seek(seconds):
    return lambda window: window.session.seek(seconds)


def set_zoom(zoom):
    return lambda window: window.score.zoom.set(zoom, remember=False)


def selected_point(window):
    return window.selection.points[0]


def is_saved_with_the_new_point(window):
    return len(Edition.open(window.session.edition.document.path).timelines[0].points) == 17


def empty_clipboard(window):
    QApplication.clipboard().clear()


def lay_out(window):
    QApplication.processEvents()


def scroll_away(window):
    scroll_bar = window.score.verticalScrollBar()
    scroll_bar.triggerAction(scroll_bar.SliderAction.SliderToMaximum)


def shows_first_bar(window):
    return window.score.verticalScrollBar().value() < 50


def score_is_laid_out(window):
    return window.score.is_settled


NEW_POINT = seek(3), "add_point"
CLIP_A = seek(1), "clip_here"
POINT_AT_4 = seek(3), "next_point"
SMALLER_TIMELINE = (lambda window: window.timeline.show_span(0, 25),)
CASES = {
    # File
    "open": Case(opens("Open")),
    "save": Case(is_saved_with_the_new_point, NEW_POINT),
    "save_as": Case(opens("Save as")),
    "collect": Case(asks("Copy the score with all its audio")),
    "import": Case(opens("Import")),
    "cut": Case(opens("Folder for the clips")),
    "guide": Case(opens("Listening guide")),
    "handout": Case(opens("Handout")),
    "example": Case(opens("Music example"), ("bar_here",)),
    "close": Case(lambda window: window.session.edition is None),
    "quit": Case(asks("Save your changes"), NEW_POINT),
    # Edit
    "undo": Case(has_points(16), NEW_POINT),
    "redo": Case(has_points(17), (*NEW_POINT, "undo")),
    "add_point": Case(selects_points(3), (seek(3),)),
    "split": Case(has_clips((0, 3), (3, 8), (8, 16)), (seek(3),)),
    "merge": Case(has_clips((0, 16)), CLIP_A),
    "rename": Case(is_typing, CLIP_A),
    "delete": Case(has_clips((8, 16)), CLIP_A),
    "begin_here": Case(has_clips((1, 8), (8, 16)), CLIP_A),
    "end_here": Case(has_clips((0, 8), (8, 13)), (seek(13),)),
    "earlier": Case(selects_points(3.9), POINT_AT_4),
    "later": Case(selects_points(4.1), POINT_AT_4),
    "slightly_earlier": Case(selects_points(3.98), POINT_AT_4),
    "slightly_later": Case(selects_points(4.02), POINT_AT_4),
    "inspect": Case(is_typing, (*CLIP_A, lay_out)),
    "link": Case(is_in(Mode.LINKING), NEW_POINT),
    "unlink": Case(lambda window: not selected_point(window).data, POINT_AT_4),
    "relative": Case(lambda window: "since" in selected_point(window).element.attrib, NEW_POINT),
    "next_point": Case(selects_points(4), (seek(3),)),
    "previous_point": Case(selects_points(2), (seek(3),)),
    "extend_points": Case(selects_points(4, 6), POINT_AT_4),
    "clip_here": Case(selects_clips("B"), (seek(9),)),
    "extend_clips": Case(selects_clips("A", "B"), CLIP_A),
    "bar_here": Case(selects_music("m2"), (seek(3),)),
    "extend_bars": Case(selects_music("m2", "m3"), (seek(3), "bar_here")),
    "next_note": Case(selects_music("m2n1"), (seek(2),)),
    "extend_notes": Case(selects_music("m2n1", "m2n2"), (seek(2), "next_note")),
    "previous_note": Case(selects_music("m1n1"), (seek(2), "next_note")),
    "select_all": Case(lambda window: len(window.selection.items) == 18),
    "snap": Case(lambda window: not window.session.options.is_on("snap")),
    "add_clip": Case(is_typing, ("bar_here",)),
    "chords": Case(is_typing, ("bar_here",)),
    "annotate": Case(is_typing),
    "edit_annotation": Case(is_typing, (seek(2),)),
    "to_spans": Case(lambda window: [span.label for span in window.session.edition.spans] == ["A"], CLIP_A),
    "to_clips": Case(says("done", "made in this recording"), (*CLIP_A, "to_spans", "next_recording")),
    # Recording
    "add_recording": Case(opens("Add recordings")),
    "add_folder": Case(opens("Add a folder")),
    "recording": Case(opens("Recording")),
    "locate": Case(opens("Locate the audio"), ("next_recording",)),
    "remove_recording": Case(lambda window: [one.name for one in window.session.edition.timelines] == ["Second"]),
    "align": Case(says("align", 'Aligning "First"')),
    "align_notes": Case(says("align", 'Aligning "First"')),
    "next_doubt": Case(says("review", "Does bar 6")),
    "accept": Case(lambda window: not window.session.timeline.doubts_s, (seek(11),)),
    "tap_along": Case(is_in(Mode.TAPPING)),
    "tap": Case(says("tap", "Next: bar 2."), ("tap_along",)),
    "other_way": Case(says("tap", "Next: bar 3."), ("tap_along", "tap", seek(2), "tap"), "repeat"),
    "against_score": Case(lambda window: window.session.playback_options.against_score),
    "clicks": Case(lambda window: window.session.playback_options.clicks),
    # Play
    "play": Case(lambda window: window.session.playing),
    "go_to_bar": Case(opens("Go to bar")),
    "to_start": Case(is_at(0), (seek(5),)),
    "previous_bar": Case(is_at(2), (seek(4),)),
    "next_bar": Case(is_at(6), (seek(4),)),
    "other_pass": Case(is_at(20), (seek(4),)),
    "previous_section": Case(is_at(8), (seek(11),)),
    "next_section": Case(is_at(8), (seek(1),)),
    "previous_annotation": Case(is_at(2), (seek(5),)),
    "next_annotation": Case(is_at(8), (seek(5),)),
    "loop": Case(lambda window: window.session.playback_options.loop_s == (8, 16), (seek(9),)),
    "play_once": Case(
        lambda window: window.session.playback_options.stop_s == 16 and window.session.playing, (seek(9),)
    ),
    "slower": Case(has_speed(0.9)),
    "faster": Case(has_speed(1.1)),
    "normal_speed": Case(has_speed(1), ("slower",)),
    "next_recording": Case(hears("Second")),
    "written": Case(hears("As written")),
    "louder": Case(lambda window: window.session.options.volume_percent == 95, ("quieter", "quieter")),
    "quieter": Case(lambda window: window.session.options.volume_percent == 95),
    "match_loudness": Case(lambda window: bool(window.session.levels)),
    "sound": Case(opens("Sound output")),
    # View
    "staves": Case(opens("Staves")),
    "one_line": Case(is_on("one_line")),
    "recording_key": Case(lambda window: "key" not in window.notices.texts, ("next_recording",)),
    "zoom_in": Case(lambda window: window.score.zoom.factor == pytest.approx(1.15), (set_zoom(1),)),
    "zoom_out": Case(lambda window: window.score.zoom.factor == pytest.approx(1 / 1.15), (set_zoom(1),)),
    "zoom_reset": Case(lambda window: window.score.zoom.factor == 1, (set_zoom(0.7),)),
    "timeline_in": Case(lambda window: window.timeline.is_zoomed),
    "timeline_out": Case(lambda window: not window.timeline.is_zoomed, SMALLER_TIMELINE),
    "fit": Case(lambda window: not window.timeline.is_zoomed, SMALLER_TIMELINE),
    "show_music": Case(shows_first_bar, (score_is_laid_out, scroll_away), "long"),
    "annotations": Case(hides_panel("annotations")),
    "listen": Case(hides_panel("timeline"), ("timeline",)),
    "recordings": Case(lambda window: window.recordings.panel.isVisible()),
    "compare": Case(shows_panel("compare")),
    "timeline": Case(shows_panel("timeline")),
    "spectrogram": Case(is_on("spectrogram")),
    "problems": Case(shows_panel("problems")),
    "video": Case(shows_panel("video")),
    "large_chart": Case(lambda window: not window.score.isVisible()),
    "search": Case(
        lambda window: window.focusWidget() is window.docks["annotations"].findChild(QLineEdit), ("annotations",)
    ),
    # Score
    "show_pages": Case(lambda window: window.score.page.is_picture, piece="notes and pages"),
    "systems_only": Case(is_on("systems_only"), piece="pages"),
    "correct_bars": Case(is_in(Mode.CORRECTING), piece="pages"),
    "find_bars": Case(says("find bars", "Finding the bars on 1 page"), piece="pages without bars"),
    "title": Case(opens("Title"), piece="pages"),
    "add_pages": Case(opens("Add printed pages")),
    "locate_pages": Case(opens("Locate page 1"), piece="lost pages"),
    # Present
    "present": Case(lambda window: window.isFullScreen()),
    "pause_at_annotations": Case(is_on("pause_at_annotations")),
    "caption_words": Case(is_on("caption_words")),
    "hide_annotations": Case(is_on("hide_annotations")),
    "hide_highlight": Case(is_on("hide_highlight")),
    "hide_score": Case(is_on("hide_score")),
    "turn_pages": Case(is_on("turn_pages")),
    # Help
    "find_command": Case(opens("Find a command")),
    "manual": Case(opens("Manual")),
    "demo": Case(lambda window: window.session.edition and window.session.edition.document.path == DEMO),
    "tour": Case(lambda window: window.tour.page == 0),
    "keys": Case(opens("Keyboard shortcuts")),
    "diagnostics": Case(lambda window: "Screens (" in QApplication.clipboard().text(), (empty_clipboard,)),
    "empty_cache": Case(says("done", "The cache is empty"), piece="long"),
    "about": Case(opens("About mei-player")),
}


@pytest.fixture(scope="module")
def shared_window(qapp, tmp_path_factory):
    """One window serves all the cases, since a new one for each would take minutes."""
    settings = Settings(tmp_path_factory.mktemp("settings") / "settings.ini")
    window = MainWindow(settings, Engine(lambda name: SilentOutput()))
    window.resize(1200, 800)
    window.show()
    yield window
    window.close_without_asking()
    window.deleteLater()


@pytest.fixture
def open_piece(shared_window, qtbot, write, tmp_path):
    """Opens one of the pieces, and afterwards puts back whatever outlasts a file."""
    window, session = shared_window, shared_window.session
    write_silence(tmp_path / "a.wav", 32)

    def open_file(piece):
        if "pages" in piece:
            for number in (1, 2):
                blank_picture(tmp_path / f"p{number}.png")
        window.open(Request(write(PIECES[piece])))
        qtbot.waitUntil(lambda: not window.opener.request)
        assert not window.opener.failure
        window.score.setFocus()
        return window

    yield open_file
    for dialog in open_dialogs(window):
        dialog.reject()
    window.modes.escape()
    window.jobs.cancel_all()
    if session.edition:
        window.views.show(View.LISTEN)
        window.commands.switch_on("annotations")
        for name in ("problems", "video"):
            window.docks[name].hide()
    for switch in SWITCHES:
        if session.options.is_on(switch) != Options().is_on(switch):
            session.options.toggle(switch)
    session.options.set_volume(100)
    session.set_playback_options(clicks=False)
    session.set_edition(None)


def test_every_command_has_a_case():
    assert sorted(CASES) == sorted(command.name for command in COMMANDS)


def trigger(window, name):
    assert window.commands[name].isEnabled(), name
    window.commands[name].trigger()


@pytest.mark.parametrize("name", CASES)
def test_the_command_has_its_effect(name, open_piece, qtbot):
    case = CASES[name]
    window = open_piece(case.piece)
    for step in case.before:
        if isinstance(step, str):
            trigger(window, step)
        elif step is score_is_laid_out:
            qtbot.waitUntil(lambda: score_is_laid_out(window))
        else:
            step(window)
    assert not case.effect(window)
    trigger(window, name)
    qtbot.waitUntil(lambda: bool(case.effect(window)))


def test_save_as_writes_the_new_file_and_leaves_the_old_one(open_piece, qtbot, tmp_path):
    window = open_piece("lesson")
    window.session.seek(3)
    trigger(window, "add_point")
    trigger(window, "save_as")
    (dialog,) = (dialog for dialog in open_dialogs(window) if isinstance(dialog, QFileDialog))
    dialog.fileSelected.emit(str(tmp_path / "copy.mei"))
    qtbot.waitUntil(lambda: window.session.edition.document.path.name == "copy.mei")
    assert is_saved_with_the_new_point(window)
    assert (tmp_path / "piece.mei").read_text(encoding="utf-8") == PIECES["lesson"]


def test_without_a_file_only_the_commands_that_need_none_are_enabled(window):
    enabled = {command.name for command in COMMANDS if window.commands[command.name].isEnabled()}
    help_menu = {"find_command", "manual", "demo", "tour", "keys", "diagnostics", "empty_cache", "about"}
    assert enabled == {"open", "quit", "sound", *help_menu}


NEED_A_SELECTION = "rename merge earlier later slightly_earlier slightly_later link unlink relative inspect"
NEED_MORE = f"undo redo tap other_way locate recording_key {NEED_A_SELECTION}"
FOR_PAGES = "show_pages systems_only correct_bars find_bars locate_pages"
FOR_NOTES = "staves one_line align_notes add_pages"
FOR_LESSON = "recording remove_recording caption_words annotations search"


@pytest.mark.parametrize(
    ("piece", "disabled"),
    [
        ("lesson", f"{NEED_MORE} {FOR_PAGES}"),
        ("notes and pages", f"{NEED_MORE} {FOR_LESSON} systems_only find_bars locate_pages"),
        ("pages", f"{NEED_MORE} {FOR_LESSON} {FOR_NOTES} show_pages find_bars locate_pages"),
        ("lost pages", f"{NEED_MORE} {FOR_LESSON} {FOR_NOTES} show_pages find_bars"),
    ],
)
def test_commands_with_nothing_to_act_on_are_disabled(open_piece, piece, disabled):
    window = open_piece(piece)
    found = {command.name for command in COMMANDS if not window.commands[command.name].isEnabled()}
    assert found == set(disabled.split())
