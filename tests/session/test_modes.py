import pytest

from player.score.model import Place
from player.session.modes import Handlers, Mode, Modes, Scope
from player.session.selection import Selection


@pytest.fixture
def selection(session):
    return Selection(session)


@pytest.fixture
def modes(session, selection):
    return Modes(session, selection)


def test_tapping_and_linking_end_each_other_and_take_the_places(modes):
    log = []
    assert not modes.pick(Place(1), None)
    for mode in (Mode.TAPPING, Mode.LINKING):
        handlers = Handlers(lambda m=mode: log.append((m, "left")), lambda place, _, m=mode: log.append((m, place.bar)))
        modes.enter(mode, handlers)
        assert modes.pick(Place(2), None)
    assert log == [(Mode.TAPPING, 2), (Mode.TAPPING, "left"), (Mode.LINKING, 2)]


def test_escape_ends_everything_unless_a_draft_is_at_stake(session, selection, modes):
    asked = []
    selection.set_items([session.timeline.clips[0].element])
    modes.enter(Mode.LINKING, Handlers(list))
    modes.enter(Mode.TYPING, Handlers(list, escaped=lambda: asked.append(True)))
    modes.escape()
    assert (asked, modes.is_in(Mode.TYPING), modes.is_in(Mode.LINKING)) == ([True], True, True)
    modes.leave(Mode.TYPING)
    modes.escape()
    assert (modes.is_in(Mode.LINKING), selection.items) == (False, {})


def test_what_is_allowed_follows_the_file_and_the_mode(session, modes):
    scopes = Scope(), Scope(needs_file=False), Scope(while_presenting=True), Scope(only_in=Mode.TAPPING)
    assert list(map(modes.allows, scopes)) == [True, True, True, False]
    modes.enter(Mode.TAPPING, Handlers(list))
    assert list(map(modes.allows, scopes)) == [True, True, True, True]
    modes.enter(Mode.PRESENTING, Handlers(list))
    assert list(map(modes.allows, scopes)) == [False, False, True, False]
    modes.escape()
    session.set_edition(None)
    assert list(map(modes.allows, scopes)) == [False, True, False, False]
