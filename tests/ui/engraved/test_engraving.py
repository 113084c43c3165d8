from player.base import processes
from player.base.worker import Worker
from player.editing.titles import set_title
from tests.builders import bar, bars, mei, movement
from tests.children import let_die
from tests.ui.gestures import zoom


def system_count(window):
    return len([strip for strip in window.score.page.rows if strip.system])


def messages(window):
    return [strip.text for strip in window.score.page.rows if strip.text]


def test_the_old_engraving_stays_while_the_engraver_is_started_again(show, qtbot, monkeypatch):
    window = show(mei(bars(1, 24)))
    before = system_count(window)
    window.score.maker.stop()
    let_die(monkeypatch, processes.ENGRAVER, 1)
    shown_at_each_start = []
    attempt = Worker._attempt

    def watched(worker, *arguments):
        shown_at_each_start.append(system_count(window))
        return attempt(worker, *arguments)

    monkeypatch.setattr(Worker, "_attempt", watched)
    zoom(window, qtbot, 2)
    assert shown_at_each_start == [before, before]
    assert system_count(window) > before
    assert messages(window) == []


def test_a_second_death_is_explained_and_the_next_zoom_tries_again(show, qtbot, monkeypatch):
    window = show(mei(bars(1, 24)))
    window.score.maker.stop()
    let_die(monkeypatch, processes.ENGRAVER, 2)
    zoom(window, qtbot, 2)
    (message,) = messages(window)
    assert "Verovio crashed on it twice" in message
    zoom(window, qtbot, 0.5)
    assert system_count(window) > 0
    assert messages(window) == []


def test_a_movement_that_cannot_be_engraved_says_so_beside_the_others(show):
    window = show(
        mei(body=movement(bars(1, 2)) + "<mdiv><score><section><measure/></section></score></mdiv>" + movement(bar(3)))
    )
    assert ["cannot be engraved" in row.text for row in window.score.page.rows if not row.is_heading] == [
        False,
        False,
        True,
        False,
    ]
    assert "cannot be engraved" in window.panels.problems.list.item(0).text()


def test_the_engraved_title_follows_what_is_typed_and_what_is_undone(show, qtbot):
    window = show(mei(bars(1, 4)))

    def engraved_words():
        qtbot.waitUntil(lambda: window.score.is_settled)
        title = window.score_feature.source.engraving.systems(0)[0]
        return [run.text for line in title.texts for run in line.runs]

    before = engraved_words()
    window.session.edit(lambda edition: set_title(edition, "Air & <Gigue>", "Anonymous"))
    assert engraved_words() == ["Air & <Gigue>", "Anonymous"]
    window.commands["undo"].trigger()
    assert engraved_words() == before
