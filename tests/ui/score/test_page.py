"""The score view works on any page that keeps the interface: here, a column of plain boxes, one for each bar."""

import pytest
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtTest import QTest

from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.score.model import Place
from player.session.selection import Selection
from player.session.session import Session
from player.ui.common.settings import Settings
from player.ui.score.page import Cursor, Page, PageMaker, SystemRow
from player.ui.score.view import ScoreView
from tests.builders import bars, mei

BOX_PX = 200


class Boxes(Page):
    space_px = 8.0

    def __init__(self, score):
        self.score = score
        self.rows = [SystemRow(BOX_PX * bar.index, BOX_PX, True) for bar in (score.bars if score else [])]
        self.height = BOX_PX * len(self.rows)

    def rows_between(self, top, bottom):
        return [strip for strip in self.rows if strip.bottom > top and strip.top <= bottom]

    def bar_rect(self, bar, quarters=0.0):
        return QRectF(0, BOX_PX * bar.index, 400, BOX_PX)

    def element_rect(self, key, near=None):
        return None

    def rects_between(self, top, bottom, keys):
        return []

    def cursor(self, place):
        if not self.score:
            return None
        return Cursor(self.rows[place.bar], QRectF(100 * place.quarters, BOX_PX * place.bar, 0, BOX_PX))

    def hit(self, point):
        return Place(int(point.y() // BOX_PX)), None

    def first_place(self, top):
        return Place(int(top // BOX_PX)) if self.score else None

    def is_ready(self, wanted, pixel_ratio):
        return True

    def paint(self, painter, area, width_px):
        painter.fillRect(QRectF(500, area.top(), 20, area.height()), "red")

    prepare = paint_tinted = lambda *_: None


class BoxMaker(PageMaker):
    def set_document(self, document):
        self.document = document

    def system_height_px(self):
        return BOX_PX

    def page(self, score, zoom, analysis):
        return Boxes(score)

    fit = hurry = is_busy = problems = lambda *_: None


def test_the_highlight_scrolling_clicks_and_cards_need_only_the_interface(qtbot, edition_of, tmp_path):
    session, clicked = Session(Engine(lambda name: SilentOutput())), []
    view = ScoreView(session, Selection(session), BoxMaker(), Settings(tmp_path / "settings.ini"))
    qtbot.addWidget(view)
    view.resize(900, 500)
    view.show()
    edition = edition_of(mei(bars(1, 8, extra={7: "<annot>Here</annot>"})))
    view.set_document(edition.document)
    session.set_edition(edition)
    session.seek(13)
    assert (view.highlight.bar.top(), view.highlight.cursor.x()) == (6 * BOX_PX, pytest.approx(200))
    on_screen = view.rect_on_screen(Place(6))
    assert QRectF(view.viewport().rect()).contains(on_screen)
    assert view.grab().toImage().pixelColor(510, 100).name() == "#ff0000"
    view.clicked.connect(lambda place, *_: clicked.append(place))
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(50, round(on_screen.center().y())))
    assert clicked == [Place(6)]
    session.close()
