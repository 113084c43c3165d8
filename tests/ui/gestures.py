"""Real mouse and key events, in the timeline's and the score's own terms."""

from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QMouseEvent, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from player.session.views import View
from player.ui.timeline.lanes import Row

LEFT = Qt.MouseButton.LeftButton
PLAIN, ALT, CTRL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.AltModifier, Qt.KeyboardModifier.ControlModifier


def flush_events():
    """Delivers the events that are waiting, and those that they cause."""
    # A change of layout climbs one widget in each round, and no widget lies deeper than this.
    for _ in range(16):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def press(*keys):
    for key in keys:
        QTest.keySequence(QApplication.focusWidget() or QApplication.activeWindow(), QKeySequence(key))
        QApplication.processEvents()


def type_text(text):
    for character in text:
        QTest.keyClicks(QApplication.focusWidget(), character)
        QApplication.processEvents()


def spot(window, seconds, row):
    """`row` is a row's name, a layer or the number of a lane. It opens Edit, unless the name begins with "strip "."""
    is_on_strip = isinstance(row, str) and row.startswith("strip ")
    window.shared.views.show(View.LISTEN if is_on_strip else View.EDIT)
    flush_events()
    axis = window.timeline.axis
    if isinstance(row, int):
        rect = list(axis.lanes.values())[row]
    else:
        name = row.removeprefix("strip ")
        group = Row.CLIPS if name == "clips" else name
        rect = next((rect for lane, rect in axis.lanes.items() if lane.group == group), None) or getattr(axis, name)
    return QPointF(axis.x(seconds), rect.center().y()).toPoint()


def click(window, seconds, row, modifier=PLAIN):
    QTest.mouseClick(window.timeline, LEFT, modifier, spot(window, seconds, row))


def drag(window, row, *times_s, modifier=PLAIN):
    view, spots = window.timeline, [spot(window, seconds, row) for seconds in times_s]
    QTest.mousePress(view, LEFT, modifier, spots[0])
    for one in map(QPointF, spots[1:]):
        QApplication.sendEvent(
            view, QMouseEvent(QMouseEvent.Type.MouseMove, one, one, Qt.MouseButton.NoButton, LEFT, modifier)
        )
    QTest.mouseRelease(view, LEFT, modifier, spots[-1])


def click_score(window, key, modifier=PLAIN):
    rect = window.score.page.element_rect(key).translated(0, -window.score.verticalScrollBar().value())
    point = rect.center() if "n" in key else QPointF(rect.right() - 4, rect.top() + 2)
    QTest.mouseClick(window.score.viewport(), LEFT, modifier, point.toPoint())


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    # To the native window, as from the system, so that Qt must find a widget that takes it.
    middle, copy = QPointF(window.rect().center()), Qt.DropAction.CopyAction
    for event in (
        QDragEnterEvent(middle, copy, data, LEFT, PLAIN),
        QDropEvent(middle, copy, data, LEFT, PLAIN),
    ):
        QApplication.sendEvent(window.windowHandle(), event)


def answer(window, text):
    box = next(box for box in window.findChildren(QMessageBox) if box.isVisible())
    QTest.mouseClick(next(button for button in box.buttons() if button.text() == text), LEFT)


def shown_text(label):
    document = QTextDocument()
    document.setHtml(label.text())
    return document.toPlainText()


def choose(parent, path):
    chooser = next(one for one in parent.findChildren(QFileDialog) if one.isVisible())
    chooser.fileSelected.emit(str(path))
    chooser.reject()


def zoom(window, qtbot, factor):
    window.score.zoom.set(factor * window.score.zoom.factor)
    qtbot.waitUntil(lambda: window.score.is_settled)
