import sys

from player.base.notifier import Notifier


def test_a_faulty_listener_is_reported_and_the_others_still_hear(monkeypatch):
    notifier, heard = Notifier(), []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: heard.append(kind))
    notifier.connect(lambda number: 1 / number)
    notifier.connect(heard.append)
    notifier.emit(0)
    assert heard == [ZeroDivisionError, 0]


def test_latecomers_hear_once_and_the_others_not_again():
    notifier, heard = Notifier(), []
    notifier.connect(lambda: heard.append("early"))
    notifier.emit()
    notifier.connect(lambda: heard.append("late"))
    notifier.connect(gone := lambda: heard.append("gone"))
    notifier.disconnect(gone)
    notifier.emit_to_latecomers()
    notifier.emit_to_latecomers()
    assert heard == ["early", "late"]
