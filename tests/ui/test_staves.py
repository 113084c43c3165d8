"""An orchestra and a song, in the window, at the board and on paper."""

import pypdfium2
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSlider

from player.base.progress import no_progress
from player.cli import main
from player.score.model import Place
from player.synth.ensemble import by_family
from player.ui.export.handout_dialog import HandoutDialog
from player.ui.frame.manual import ManualDialog
from player.ui.playback.staves_dialog import SHOW, STAND_OUT, StavesDialog
from player.ui.score import highlight
from player.ui.score.marks import box_rect
from tests.builders import bar, bars, mei, movement, points, recording, write_silence
from tests.ui.gestures import LEFT, drop, press

NAMES = ["Flute", "Oboe", "Horn", "Horn", "Timpani", *["Violin"] * 6, "Viola", "Violoncello"]


def orchestra(extra="", bar_count=24):
    """The timpani always rest. Note `s3m2` is in the third staff and the second bar."""
    definitions = "".join(
        f'<staffDef n="{n}" lines="5" clef.shape="G" clef.line="2"><label>{name}</label></staffDef>'
        for n, name in enumerate(NAMES, 1)
    )

    def measure(m):
        notes = '<note xml:id="s{}m{}" dur="4" pname="a" oct="4"/>' + '<note dur="4" pname="a" oct="4"/>' * 3
        layers = ("<mRest/>" if name == "Timpani" else notes.format(n, m) for n, name in enumerate(NAMES, 1))
        staves = "".join(f'<staff n="{n}"><layer>{layer}</layer></staff>' for n, layer in enumerate(layers, 1))
        opening = f'<tempo staff="1" tstamp="1">Allegro</tempo><dir staff="1" tstamp="2">dolce</dir>{extra}'
        return f'<measure xml:id="m{m}" n="{m}">{staves}{opening * (m == 1)}</measure>'

    section = "".join(map(measure, range(1, bar_count + 1)))
    return mei(body=movement(section, staves=f"<staffGrp>{definitions}</staffGrp>"))


def song():
    def sung(n, *words):
        verses = "".join(
            f'<verse n="{v}"><syl xml:id="w{n}v{v}">{word}</syl></verse>' for v, word in enumerate(words, 1)
        )
        return bar(n, 'right="rptend"' * (n == 3), layer=f'<note dur="1" pname="c" oct="5">{verses}</note>')

    return mei(sung(1, "One", "Then") + sung(2, "day", "night") + sung(3, "came,", "fell.") + sung(4, "Ah", "Oh"))


def settle(window, qtbot):
    qtbot.wait(20)
    qtbot.waitUntil(lambda: window.score.is_settled)


def shown_staves(window):
    return [n for n in range(1, len(NAMES) + 1) if window.score.page.element_rect(f"s{n}m1")]


def texts(window):
    return {
        run.text: run for s in window.score_feature.source.movements[0].systems for line in s.texts for run in line.runs
    }


def test_the_chooser_shows_fades_and_silences_by_family(show, qtbot):
    window = show(orchestra())
    assert ("Timpani" in texts(window), texts(window)["dolce"].color) == (False, None)
    press("Shift+S")
    dialog, families = window.findChild(StavesDialog), by_family(window.shared.staff_visibility.ensemble)
    assert [staff.name for staff in families["Brass"]] == ["Horn 1", "Horn 2"]
    dialog.items[families["Brass"][0]].setCheckState(STAND_OUT, Qt.CheckState.Checked)
    dialog.leave_out.click()
    settle(window, qtbot)
    assert "Timpani" in texts(window)
    assert texts(window)["dolce"].color
    dialog.items[families["Woodwind"][0]].parent().setCheckState(SHOW, Qt.CheckState.Unchecked)
    settle(window, qtbot)
    assert shown_staves(window)[:2] == [3, 4]
    assert ("Allegro" in texts(window), "dolce" in texts(window)) == (True, False)
    assert window.session.playback_options.silent_staves == {(0, "1"), (0, "2")}
    assert not window.session.edition.is_modified


def test_staves_are_kept_with_a_section(show, qtbot):
    window = show(orchestra('<annot xml:id="call" type="form" label="Call" startid="#m1" endid="#m2"/>'))
    press("Shift+S")
    window.shared.staff_visibility.show_only(by_family(window.shared.staff_visibility.ensemble)["Brass"])
    window.findChild(StavesDialog).keep.click()
    assert window.session.edition.spans[0].element.get("staff") == "3 4"
    for bar_index, count in ((5, 12), (1, 2)):
        window.session.seek_place(Place(bar_index))
        settle(window, qtbot)
        assert len(shown_staves(window)) == count
    assert not window.shared.staff_visibility.paper_options.hidden


def test_following_keeps_the_depth_in_a_tall_system_and_fit_fits_and_is_remembered(show, qtbot, tmp_path):
    window = show(orchestra())
    view, scrollbar = window.score, window.score.verticalScrollBar()
    view.zoom.set(1.0)
    settle(window, qtbot)
    first, second = [strip for strip in view.page.rows if strip.has_music][:2]
    scrollbar.setSliderPosition(first.bottom - scrollbar.pageStep())
    scrollbar.triggerAction(QAbstractSlider.SliderAction.SliderMove)
    window.session.seek_place(view.page.first_place(second.top))
    settle(window, qtbot)
    assert scrollbar.value() == pytest.approx(second.bottom - scrollbar.pageStep(), abs=3)
    press("F")
    settle(window, qtbot)
    assert max(strip.height for strip in view.page.rows) <= view.viewport().height()
    fitted = view.zoom.factor
    for _ in range(2):
        window.commands["present"].trigger()
        settle(window, qtbot)
    assert show(tmp_path / "piece.mei").score.zoom.factor == pytest.approx(fitted, abs=0.01)


def test_one_line_runs_sideways_and_is_drawn_far_along(show, qtbot):
    window = show(mei(bars(1, 120)))
    window.commands["one_line"].trigger()
    window.session.seek_place(Place(110))
    settle(window, qtbot)
    view = window.score
    assert [len(strip.system.bars) for strip in view.page.rows] == [120]
    head = view.page.element_rect("m112n2").translated(-view.origin).center().toPoint()
    assert view.viewport().grab().toImage().pixelColor(head).lightness() < 80


def test_the_second_verse_is_dark_lit_and_captioned(show, qtbot):
    window = show(song(), present=True)
    window.commands["caption_words"].trigger()
    settle(window, qtbot)
    view = window.score

    def faded():
        whole = box_rect(view.page.rows[-1].system.ink).adjusted(0, -9999, 0, 9999)
        rects = highlight.unsung_rects(view.page, view.marks, window.session, view.highlight.lap, whole)
        keys = (f"w{n}v{v}" for n in (1, 4) for v in (1, 2))
        return [key for key in keys if any(rect.contains(view.page.element_rect(key).center()) for rect in rects)]

    for seconds, verse, line in ((2.5, 1, "One day came,"), (8.5, 2, "Then night fell.")):
        window.session.seek(seconds)
        assert (window.presentation.presenter.captions.caption, faded()) == (line, [f"w1v{3 - verse}"])
        assert view.highlight.words == (view.page.element_rect(f"w2v{verse}"),)


def test_the_board_comes_with_the_pointer_and_works(show, qtbot):
    window = show(orchestra(), present=True)
    settle(window, qtbot)
    board = window.presentation.touch_controls
    QTest.mouseMove(window.score.viewport(), QPoint(200, 90))
    QTest.mouseMove(window.score.viewport(), QPoint(210, 99))
    assert board.isVisible()
    assert min(button.height() for button in board.buttons.values() if button.isVisible()) >= 64
    QTest.mouseClick(board.buttons["play"], LEFT)
    assert window.session.playing
    for name, text in (("speed", "50%"), ("staves", "Woodwind")):
        menu = board.buttons[name].menu()
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == text).trigger()
    settle(window, qtbot)
    assert (window.session.playback_options.speed, shown_staves(window)) == (0.5, [1, 2])


def test_a_movement_is_chosen_and_a_notice_does_not_move_the_score(show, qtbot):
    window = show(mei(body=movement(bars(1, 40)) + movement(bars(41, 80), attributes='label="Finale"')))
    chooser = window.frame.header.movements
    chooser.activated.emit(chooser.findText("2. Finale"))
    settle(window, qtbot)
    assert (window.session.position.bar, chooser.currentText()) == (40, "2. Finale")
    before = window.score.mapToGlobal(QPoint()), window.score.origin
    window.notices.post("test", "Something failed.", tone="error")
    settle(window, qtbot)
    assert (window.score.mapToGlobal(QPoint()), window.score.origin) == before


def pdf_text(source):
    with pypdfium2.PdfDocument(source) as pdf:
        return " ".join(" ".join(page.get_textpage().get_text_bounded() for page in pdf).split()), pdf[0].get_size()


def test_a_worksheet_has_its_bars_staves_questions_and_blanks(show, qtbot):
    marks = '<annot type="key" label="A minor" startid="#m1" endid="#m4"/><annot startid="#m2">Who leads?</annot>'
    window = show(orchestra(marks + '<annot startid="#m3">The horns.</annot><annot startid="#m9">Why?</annot>'))
    window.commands["handout"].trigger()
    dialog = window.findChild(HandoutDialog)
    dialog.bars.setText("1-99")
    qtbot.waitUntil(lambda: 'no bar "99"' in dialog.status.text())
    dialog.bars.setText("1-4")
    dialog.staves.setCurrentText("Brass")
    dialog.paper.setCurrentText("Letter")
    dialog.notes.setCurrentText("Beside their systems")
    wanted = "Horn", "Flute", "A minor", "Who leads?", "The horns.", "Why?", "Name:"
    text, size = pdf_text(dialog.handout().pdf(no_progress))
    assert ([word for word in wanted if word in text], size) == (
        ["Horn", "A minor", "Who leads?", "The horns."],
        (612, 792),
    )
    dialog.worksheet.click()
    text, _ = pdf_text(dialog.handout().pdf(no_progress))
    assert [word for word in wanted if word in text] == ["Horn", "Who leads?", "Name:"]
    qtbot.waitUntil(lambda: dialog.status.text() == "1 page.")
    assert not dialog.previews[0].pixmap().isNull()


def test_the_commands_worksheet_gives_no_answer_away(qapp, write, tmp_path):
    marks = '<annot type="key" label="A minor" startid="#m1" endid="#m2"/><annot startid="#m2">Who leads?</annot>'
    path, out = write(orchestra(marks + '<harm staff="1" tstamp="1">Am7</harm>', bar_count=2)), tmp_path / "a.pdf"
    found = []
    for flags in ([], ["--worksheet"]):
        assert main(["handout", str(path), "-o", str(out), *flags]) == 0
        found.append([word in pdf_text(out.read_bytes())[0] for word in ("A minor", "Am", "Who leads?")])
    assert found == [[True, True, True], [False, False, True]]


def test_commands_take_staves_by_family_and_name(qapp, write, tmp_path, capsys):
    path = str(write(orchestra(bar_count=2)))
    for command in (["handout"], ["example", "--bars", "1-2"]):
        assert main([*command, path, "--staves", "brass, viola", "-o", str(tmp_path / "out.pdf")]) == 0
        assert [name for name in dict.fromkeys(NAMES) if name in pdf_text(tmp_path / "out.pdf")[0]] == ["Horn", "Viola"]
    assert main(["guide", path, "--staves", "1", "-o", str(tmp_path / "guide.html")]) == 0
    assert [name for name in NAMES if f">{name}<" in (tmp_path / "guide.html").read_text(encoding="utf-8")] == ["Flute"]
    assert main(["handout", path, "--staves", "kazoo", "-o", str(tmp_path / "out.pdf")]) == 1
    assert "woodwind, brass, percussion, strings" in capsys.readouterr().err


def test_audio_alone_offers_a_score_and_the_manual_follows_its_links(window, qtbot, tmp_path):
    drop(window, write_silence(tmp_path / "alone.wav", 2))
    qtbot.waitUntil(lambda: "no score" in window.notices.texts)
    window.commands["manual"].trigger()
    manual = window.findChild(ManualDialog)
    manual.text.anchorClicked.emit("mei.md#limits")
    assert manual.text.toPlainText().startswith("How MEI is read")
    assert manual.text.verticalScrollBar().value() > 0


def test_the_offer_of_a_key_follows_the_movement(show):
    two = mei(bars(1, 2), recording(points((0, "m1"), (8, "n1")), 'type="pitch:-200c:300c"'))
    second = '<mdiv><score><section><measure xml:id="n1"/><measure/></section></score></mdiv></body>'
    window = show(two.replace("</body>", second))
    assert "a tone lower" in window.notices.texts["key"]
    window.session.seek(8.5)
    assert "a minor third higher" in window.notices.texts["key"]


def test_the_score_is_offered_and_shown_in_the_key_of_the_recording(show, qtbot):
    window = show(mei(bars(1, 4), recording(points((0, "m1")), 'label="Baritone" type="live pitch:-410c"')))

    def depth():
        page = window.score.page
        return (page.element_rect("m1n1").center().y() - page.element_rect("m1").top()) / page.space_px

    written = depth()
    assert window.notices.texts["key"] == "This recording is played a major third lower than written."
    window.notices.button("key", "Show the score in that key").click()
    settle(window, qtbot)
    assert depth() == pytest.approx(written + 1, abs=0.1)
