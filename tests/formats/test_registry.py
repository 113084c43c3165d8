from pathlib import Path

import player.formats
from player.base.file_uses import Use
from player.formats import registry
from player.formats.exporting import FORMATS


def test_every_module_that_declares_a_format_is_in_the_table():
    modules = Path(player.formats.__file__).parent.glob("*.py")
    declaring = {path.stem for path in modules if "\nFORMAT = " in path.read_text(encoding="utf-8")}
    assert declaring == set(registry._MODULES)


def test_no_two_formats_are_exported_under_one_name():
    assert [one.exporter.name for one in registry.TABLE_FORMATS if one.exporter] == list(FORMATS)


def test_a_formats_own_suffix_reaches_the_chooser_and_decides_a_drop(monkeypatch, tmp_path):
    path = tmp_path / "times.TIERS"
    path.write_text("<tiers/>", encoding="utf-8")
    assert registry.identify_with_formats(path).use is Use.SCORE
    monkeypatch.setattr(registry, "_SUFFIXES", [".tiers"])
    assert registry.identify_with_formats(path).use is Use.TABLE
    assert ".tiers" in registry.chooser_suffixes(Use.TABLE)
    assert ".tiers" not in registry.chooser_suffixes(Use.SCORE)
