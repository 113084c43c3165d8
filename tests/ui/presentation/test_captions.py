from player.ui.score import highlight
from player.ui.score.marks import box_rect
from tests.builders import bar, mei
from tests.ui.score.helpers import settle


def song():
    def sung(n, *words):
        verses = "".join(
            f'<verse n="{v}"><syl xml:id="w{n}v{v}">{word}</syl></verse>' for v, word in enumerate(words, 1)
        )
        return bar(n, 'right="rptend"' * (n == 3), layer=f'<note dur="1" pname="c" oct="5">{verses}</note>')

    return mei(sung(1, "One", "Then") + sung(2, "day", "night") + sung(3, "came,", "fell.") + sung(4, "Ah", "Oh"))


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
