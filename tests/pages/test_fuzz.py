"""Damaged input gets a message, never a traceback."""

from contextlib import suppress

import pytest

import player
from player.pages import decoding
from player.pages.model import PageSource
from tests.fuzzing import ROUNDS
from tests.printed import blank_picture


@pytest.mark.filterwarnings("ignore::UserWarning:PIL")
@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "pdf"])
def test_a_damaged_page_is_shown_or_refused(chance, tmp_path, suffix):
    blank_picture(whole := tmp_path / f"whole.{suffix}", (40, 60))
    shown = 0
    for number in range(ROUNDS // 4):
        data = bytearray(whole.read_bytes())
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(len(data))] = chance.choice([0, 255, 57, chance.randrange(256)])
        (path := tmp_path / f"{number}.{suffix}").write_bytes(data[: chance.choice([None, None, len(data) // 2])])
        with suppress(player.PlayerError):
            for index in range(len(decoding.page_sizes(path))):
                assert max(decoding.grey_page(PageSource(path, index), 50).size) <= 100
                shown += 1
    assert shown
