import pytest
from PySide6.QtTest import QTest

from player.mei.richtext import plain_lines
from tests.builders import bars, mei
from tests.ui.gestures import LEFT, flush_events

LONG = " ".join(f"word{number}" for number in range(300))


@pytest.fixture
def present(show):
    """Presents a score with these annotations by bar, and returns the window, its caption and its cues."""

    def start(texts):
        extra = {n: "".join(f'<annot type="x" startid="#m{n}">{one}</annot>' for one in texts[n]) for n in texts}
        window = show(mei(bars(1, 40, extra=extra)), present=True)
        return window, window.presentation.presenter.captions.view, window.session.timeline.cues

    return start


def letters(view):
    """The letters of the page on show, which must lie within its card."""
    document, corner = view.laid_out()
    assert corner.y() + document.size().height() <= view.card.height()
    assert corner.x() + document.idealWidth() <= view.card.width()
    return "".join("".join(plain_lines(view.page.text)).split())


@pytest.mark.parametrize("text", [LONG, "音楽" * 500, "".join(f"<p>Line <rend>{n}</rend></p>" for n in range(15))])
def test_every_letter_of_long_captions_at_one_moment_comes_in_turn(present, text):
    window, view, cues = present({3: [text, "Short", "Last"]})
    for cue in cues:
        window.session.playhead.fired.emit(cue)
    assert len(view.pages) > 1
    read = ""
    while view.pages:
        page = view.page
        read += letters(view)
        view.age(page.reading_time_s - 0.5)
        assert view.page is page
        view.age(1)
    assert read == "".join(f"{n}{''.join(cue.annotation.text.split())}" for n, cue in enumerate(cues, 1))


def test_a_new_caption_comes_on_time_and_an_unread_one_stays_or_is_a_page_back(present):
    window, view, cues = present({2: ["One"], 3: ["Two"], 4: [LONG]})
    fire = window.session.playhead.fired.emit
    fire(cues[0])
    fire(cues[1])
    assert view.text == "One\nTwo"
    fire(cues[2])
    assert letters(view).startswith("3word0")
    QTest.mouseClick(view.earlier, LEFT)
    assert view.text == "One\nTwo"


@pytest.mark.parametrize("hidden", ["all", "type"])
def test_an_annotation_that_is_asked_for_shows_though_hidden(present, hidden):
    window, view, cues = present({3: ["The horns enter"]})
    if hidden == "all":
        window.commands["hide_annotations"].trigger()
    else:
        window.presentation.presenter.hidden_types.add("x")
    flush_events()
    height_px = window.score.height()
    window.session.playhead.fired.emit(cues[0])
    assert view.text == ""
    window.presentation.show_cue(cues[0])
    window.session.seek(cues[0].seconds)
    flush_events()
    assert (letters(view), view.visibleRegion().boundingRect()) == ("1Thehornsenter", view.rect())
    window.session.seek(30)
    flush_events()
    assert (view.text, window.score.height()) == ("", height_px)


def test_while_playing_what_was_asked_for_is_not_displaced_until_it_is_read(present):
    window, view, cues = present({30: [LONG], 35: ["The horns enter"]})
    window.session.play()
    window.presentation.show_cue(cues[1])
    window.session.seek(4)
    window.session.playhead.fired.emit(cues[0])
    assert view.text == "The horns enter"
    view.age(view.page.reading_time_s)
    assert view.text == LONG
