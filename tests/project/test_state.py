"""The session, the selection and the modes, with no window."""

import subprocess
import sys

import pytest

from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.base.notifier import Notifier
from player.score.model import Place
from player.session.modes import Handlers, Mode, Modes, Scope
from player.session.selection import Selection
from player.session.session import Session
from tests.builders import mei, points, recording

TWO = recording(points((0, "m1"), (8, "m5")) + '<clip begin="0" end="16"/>') + recording(
    points((1, "m1"), (5, "m5")) + '<clip begin="0" end="9"/>'
)


@pytest.fixture
def session(edition_of):
    result = Session(Engine(lambda name: SilentOutput()))
    result.set_edition(edition_of(mei(None, TWO)))
    yield result
    result.close()


@pytest.fixture
def selection(session):
    return Selection(session)


@pytest.fixture
def modes(session, selection):
    return Modes(session, selection)


def test_the_state_needs_no_qt():
    script = "import sys, player.session.modes; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_choice_of_recording_keeps_the_place(session):
    session.seek(8)
    seen = []
    for step in (session.switch_to_next, session.toggle_written, session.toggle_written, session.switch_to_next):
        step()
        seen.append((session.choice, session.position.bar))
    assert seen == [(1, 4), (2, 4), (1, 4), (0, 4)]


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


def test_a_faulty_listener_is_reported_and_the_others_still_hear(monkeypatch):
    notifier, heard = Notifier(), []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: heard.append(kind))
    notifier.connect(lambda number: 1 / number)
    notifier.connect(heard.append)
    notifier.emit(0)
    assert heard == [ZeroDivisionError, 0]
