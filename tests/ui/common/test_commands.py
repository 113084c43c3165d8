import re
from types import SimpleNamespace

from PySide6.QtGui import QKeySequence

from player.ui.common.commands import COMMANDS, MENUS, key_text, keys_of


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
