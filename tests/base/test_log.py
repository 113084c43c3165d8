from pathlib import Path

from player.base import log


def test_the_log_has_the_name_that_the_manual_gives():
    manual = (Path(__file__).parents[2] / "docs" / "mei.md").read_text(encoding="utf-8")
    assert f"`{log.log_file().name}`" in manual
