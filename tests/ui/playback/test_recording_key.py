import pytest

from tests.builders import bars, mei, points, recording
from tests.ui.score.helpers import settle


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
