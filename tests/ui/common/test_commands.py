import re
from types import SimpleNamespace

from PySide6.QtGui import QKeySequence

from player.ui.common.commands import key_text, keys_of
from player.ui.common.menus import COMMANDS, MENUS
from tests.builders import bars, mei, recording


def test_each_menu_has_a_letter_of_its_own():
    assert len({re.search("&(.)", menu.text)[1].lower() for menu in MENUS}) == len(MENUS)


def test_on_macos_f11_is_left_to_the_system(qapp, monkeypatch):
    present = next(command for command in COMMANDS if command.name == "present")
    monkeypatch.setattr("player.ui.common.commands.sys", SimpleNamespace(platform="darwin"))
    assert ([keys.toString() for keys in keys_of(present)], key_text(present)[-1]) == (["Ctrl+Shift+P", "F5"], "P")


def test_no_key_has_two_meanings(qapp):
    keys = [QKeySequence(key).toString() for command in COMMANDS for key in command.keys]
    assert "" not in keys
    assert len(keys) == len(set(keys))


def test_the_menu_bar_stays_small(window):
    menus = [window.commands.submenus[menu.name] for menu in MENUS]
    entries = [action for menu in menus for action in menu.actions() if not action.isSeparator()]
    assert len(window.menuBar().actions()) == len(MENUS) <= 7
    assert len(MENUS) < len(entries) <= 55


def test_a_group_is_enabled_only_while_one_of_its_commands_is(show):
    window = show(mei(bars(1, 2), recording('<when absolute="1"/>', 'end="4"')))
    group = window.commands.submenus["links"].menuAction()
    assert not group.isEnabled()
    window.commands["next_point"].trigger()
    assert group.isEnabled()
