import pytest

from player.base.assets import DEMO
from player.ui.common.menus import COMMANDS
from player.ui.frame.command_search import CommandSearch, matches, menu_entries
from tests.ui.gestures import press


def test_every_command_is_found_by_its_own_words(show):
    window = show(DEMO)
    entries = menu_entries(window.commands)
    for command in COMMANDS:
        assert window.commands[command.name] in [found.action for found in matches(entries, command.text)]


def test_other_words_slips_and_the_entries_of_submenus_are_found(show):
    entries = menu_entries(show(DEMO).commands)
    for query, text in {
        "metronome": "Click on each bar",
        "HANDOUT print": "Printable handout…",
        "spectogram": "Spectrogram",
        "how do I rename the composer": "Title and composer…",
        "dark": "Dark",
        "cadence": "Cadence",
    }.items():
        assert matches(entries, query)[0].text == text
    assert matches(entries, "zzzz") == []


@pytest.mark.parametrize(("query", "is_carried_out"), [("drop point", True), ("unlink", False)])
def test_enter_carries_out_a_command_that_can_be_used(show, qtbot, query, is_carried_out):
    window = show(DEMO, at_s=3.1)
    press("Ctrl+Shift+F")
    dialog = window.findChild(CommandSearch)
    qtbot.keyClicks(dialog.search, query + "\r")
    if is_carried_out:
        qtbot.waitUntil(lambda: window.session.edition.is_modified)
    else:
        assert (dialog.isVisible(), dialog.hint.text()) == (True, "This has nothing to work on just now.")
